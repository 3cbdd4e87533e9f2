"""Static checks of docker/ and the workflows. The service tests run their start commands natively."""

import re
import shutil
import subprocess

import pytest

from eegops.common.text import read_yaml
from support import REPO, shell

SERVICES = read_yaml(REPO / "docker/compose.yaml")["services"]


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_private_checked_and_holds_no_secret(name):
    service = SERVICES[name]
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    assert "healthcheck" in service or name in ("bucket", "trainer")
    for key, value in service.get("environment", {}).items():
        assert not re.search("PASSWORD|KEY", key) or re.fullmatch(r"\$\{\w+:\?.*\}", value)
        assert not re.search(r"://[^/]*:[^/]*@", value)


def test_the_image_is_not_root_and_copies_what_the_wheel_needs():
    dockerfile = (REPO / "docker/Dockerfile").read_text()
    assert re.findall(r"(?m)^USER (.*)", dockerfile) == ["1000"]
    copied = {path for line in re.findall(r"(?m)^COPY (.*) \S+$", dockerfile) for path in line.split()}
    assert all((REPO / path).exists() for path in copied)
    assert set(re.findall(r'(?m)^"(.*)" = "eegops/shipped', (REPO / "pyproject.toml").read_text())) <= copied
    assert set(re.findall(r"(?m)^!(.*)", (REPO / "docker/Dockerfile.dockerignore").read_text())) == copied


def test_docker_accepts_the_compose_file():
    if not shutil.which("docker") or subprocess.run(["docker", "compose", "version"], capture_output=True).returncode:
        pytest.skip("the docker compose client is not installed")
    secrets = dict.fromkeys(("POSTGRES_PASSWORD", "S3_ACCESS_KEY", "S3_SECRET_KEY"), "x")
    listed = shell(REPO / "docker", "docker", "compose", "--profile", "train", "config", "--services", env=secrets)
    assert set(listed.stdout.split()) == set(SERVICES)


def test_the_retraining_workflow_has_its_triggers_and_real_targets():
    workflow = read_yaml(REPO / ".github/workflows/retrain.yml")
    assert set(workflow["on"]) == {"push", "schedule", "workflow_dispatch"}
    commands = "\n".join(step.get("run", "") for step in workflow["jobs"]["retrain"]["steps"])
    assert "promotion.md" in commands and "GITHUB_STEP_SUMMARY" in commands
    shell(REPO, "make", "-n", *re.findall(r"make (\w+)", commands))


def test_make_passes_its_variables_as_text(tmp_path):
    done = shell(
        REPO,
        "make",
        "-s",
        "repro",
        "READY=",
        "EEGOPS=printf '%s\\n'",
        f"STUDIES=a; touch {tmp_path}/x",
        env={"DATA": "/mnt"},
    )
    assert done.stdout.splitlines() == ["repro", "--studies", f"a; touch {tmp_path}/x"]
