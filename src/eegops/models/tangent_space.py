"""Logistic regression in the Riemannian tangent space of covariances."""

from torch import Tensor

from eegops.common.settings import Positive
from eegops.models.layers import Shape
from eegops.models.linear import Linear, Rows
from eegops.models.logistic import Logistic
from eegops.models.tangent import mean_whitening, no_whitening, tangent_size, tangent_vectors


class InTangentSpace(Linear):
    """Takes (planes, channels, channels). Each plane's reference is the training rows' Riemannian mean."""

    makes_features = True
    whitening: Tensor

    def features(self, batch: Tensor) -> Tensor:
        """The tangent vectors."""
        return tangent_vectors(batch, self.whitening)

    def fit_features(self, train: Rows) -> None:
        """Find the references."""
        self.whitening = mean_whitening(train[0])


class TangentSpace(InTangentSpace, Logistic):
    """Logistic regression on covariance matrices, in the tangent space at the training rows' mean.

    Args:
        c: The inverse strength of the L2 penalty; by default the best on validation rows.
    """

    def __init__(self, shape: Shape, n_classes: int, c: Positive | None = None) -> None:
        super().__init__((tangent_size(shape),), n_classes, c)
        self.register_buffer("whitening", no_whitening(shape))


NETWORK = TangentSpace
