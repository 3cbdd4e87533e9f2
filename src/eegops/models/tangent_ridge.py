"""Ridge regression in the Riemannian tangent space of covariances."""

from eegops.common.settings import Positive
from eegops.models.layers import Shape
from eegops.models.ridge import Ridge
from eegops.models.tangent import no_whitening, tangent_size
from eegops.models.tangent_space import InTangentSpace


class TangentRidge(InTangentSpace, Ridge):
    """Ridge regression on covariance matrices, in the tangent space at the training rows' mean.

    Args:
        penalty: The penalty, in units of an example's mean squared length; by default the best on validation rows.
    """

    def __init__(self, shape: Shape, n_classes: int, penalty: Positive | None = None) -> None:
        super().__init__((tangent_size(shape),), n_classes, penalty)
        self.register_buffer("whitening", no_whitening(shape))


NETWORK = TangentRidge
