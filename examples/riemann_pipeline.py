"""A pyRiemann pipeline as a method: xDAWN covariances, their tangent space, and a logistic regression.

It needs `pip install pyriemann`.

speller simulate cohort cohort --people 1 --blocks 4 --layout keypad12
speller evaluate cohort --method examples/riemann_pipeline.py:pipeline --window 0.8 --blocks 3 --folds 2
"""

from functools import partial

from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer


def pipeline(sampling_rate):
    """The speller gives raw windows, so the first step filters them."""
    band = signal.butter(4, [7, 45], "bandpass", fs=sampling_rate, output="sos")
    return make_pipeline(
        FunctionTransformer(partial(signal.sosfiltfilt, band, padlen=20)),
        XdawnCovariances(nfilter=1, estimator="oas", xdawn_estimator="oas"),
        TangentSpace(),
        LogisticRegression(C=100),
    )
