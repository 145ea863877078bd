"""What is known of BrainFlow's boards: their rows, and how they count, as the source of its drivers shows."""

import re
import warnings
from contextlib import suppress
from typing import Any

from brainflow.board_shim import BoardIds, BoardShim, BrainFlowError

from ssvep_speller.acquisition.sources.counter import GANGLION, Counting

# The first pattern that fits a board's name holds. None is a counter that cannot show lost EEG.
_WAYS = {
    "SYNTHETIC|CYTON(_WIFI)?": Counting((1, 1), 256),
    "CYTON_DAISY": Counting((2, 1), 256),
    "GANGLION(_NATIVE)?": GANGLION,
    # Its packet's number stands above the byte that counts blocks of 2 or 4 samples.
    "MUSE_S_ATHENA": Counting(modulus=256),
    "MUSE_(2|S|2016)": Counting((1, 12), 2**16),
    "UNICORN|ANT_NEURO.*": Counting((1, 1), 2**32),
    # Packets of orientation and of the environment take their numbers from the same count.
    "EXPLORE.*": None,
    # The driver counts what has reached it.
    "BRAINBIT|CALLIBRI.*|PIEEG": None,
    # The others pass on a count whose pace only their firmware knows.
    ".*": Counting(),
}


def counting_of(board: int) -> Counting | None:
    name = BoardIds(board).name.replace("_BOARD", "")
    return next(way for pattern, way in _WAYS.items() if re.fullmatch(pattern, name))


def silence_logger() -> None:
    with warnings.catch_warnings():
        # BrainFlow finds its library through the deprecated pkg_resources on Python 3.11.
        warnings.filterwarnings("ignore", "(?s).*(pkg_resources|declare_namespace)")
        BoardShim.disable_board_logger()


def boards_with(rows: int) -> list[dict[str, Any]]:
    """The descriptions of the EEG boards whose data have so many rows."""
    silence_logger()
    boards = []
    for board in BoardIds:
        with suppress(BrainFlowError):
            boards.append(BoardShim.get_board_descr(board))
    return [board for board in boards if board.get("num_rows") == rows and "eeg_channels" in board]
