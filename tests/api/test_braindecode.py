"""braindecode's models. `make test-braindecode` runs these in an environment that has it."""

import io

import numpy as np
import pandas as pd
import pytest
import torch

import eegops
from eegops.common.store import Signals
from eegops.models import build_network, check_network
from simulated import CHANNELS, imagery_epochs
from support import bare_project, shell

pytestmark = pytest.mark.braindecode


@pytest.mark.parametrize(("name", "options"), [("ShallowFBCSPNet", {}), ("EEGNet", {"F1": 4})])
def test_a_model_learns_is_registered_and_predicts_in_a_new_process(tmp_path, name, options):
    epochs, training = imagery_epochs(n_trials=40), {"epochs": 25, "learning_rate": 0.005}
    result = eegops.evaluate(
        epochs,
        models={name: {"network": {"kind": f"braindecode:{name}", **options}, "training": training}},
        protocol={"kind": "cross-subject", "folds": 4},
        simulated=True,
        project=bare_project(tmp_path),
    )
    assert result.leaderboard["balanced_accuracy"].iloc[0] > 0.6
    held = result.predictions.query("protocol == 'holdout'")
    epochs[held["epoch"].to_numpy()].save(tmp_path / "held-epo.fif")
    answer = pd.read_csv(io.StringIO(shell(tmp_path, "eegops", "predict", result.model_uri, "held-epo.fif").stdout))
    np.testing.assert_allclose(answer["p_left"], held["p_left"], atol=1e-4)
    assert "braindecode==" in (result.model.folder.parents[1] / "requirements.txt").read_text()


def test_pretrained_weights_load_but_for_the_final_layer(tmp_path):
    from braindecode.models import EEGNet

    from eegops.training.pretrained import load_pretrained
    from eegops.training.spec import Pretrained

    theirs, ours = EEGNet(8, 4, 256), EEGNet(8, 2, 256)
    torch.save(theirs.state_dict(), tmp_path / "weights.pt")
    loaded = load_pretrained(ours, 2, Pretrained(source=""), tmp_path / "weights.pt")
    assert loaded == {name for name in ours.state_dict() if not name.startswith("final_layer")}
    assert torch.equal(ours.conv_temporal.weight, theirs.conv_temporal.weight)


@pytest.mark.parametrize(
    "name", ["Deep4Net", "EEGConformer", "ATCNet", "FBCNet", "EEGTCNet", "TSception", "BDTCN", "dgcnn", "Labram"]
)
def test_other_models_are_built_for_our_shapes(name):
    signals = Signals(tuple(CHANNELS), 250, 1000)
    network = build_network(check_network({"kind": f"braindecode:{name}"}), (8, 1000), 3, signals)
    assert network(torch.randn(4, 8, 1000)).shape == (4, 3)


def test_a_typo_gets_the_nearest_name():
    with pytest.raises(eegops.EegopsError, match="Did you mean 'Deep4Net'"):
        check_network({"kind": "braindecode:Deep4Nett"})
    with pytest.raises(eegops.EegopsError, match="Did you mean 'drop_prob'"):
        check_network({"kind": "braindecode:EEGNet", "dropprob_x": 0.1})
