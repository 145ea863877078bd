"""What the address `brainflow:BOARD?option=value&...` says."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from brainflow.board_shim import BoardIds, BrainFlowInputParams

from ssvep_speller.acquisition.sources.options import parse_channels, parse_rate, parse_scale
from ssvep_speller.config.address import SourceAddress
from ssvep_speller.core.errors import InputError, suggest

_BOARDS = {board.name.lower().replace("_board", ""): board.value for board in BoardIds if board != BoardIds.NO_BOARD}
_BOARDS["playback"] = BoardIds.PLAYBACK_FILE_BOARD.value
_RELAYS = (BoardIds.PLAYBACK_FILE_BOARD, BoardIds.STREAMING_BOARD)
_ON_A_SERIAL_PORT = re.compile(r"(CYTON(_DAISY)?|GANGLION|FREEEEG\d+|\w+_BLED)_BOARD")
_OWN_OPTIONS = ("channels", "scale", "rate", "config")


@dataclass
class BoardSpec:
    """A board and how to reach it.

    Attributes:
        channels: Names for the board's EEG channels, in its order; empty keeps BrainFlow's.
        scale: Microvolts per value.
        rate: Samples per second, in place of the board's.
        commands: Sent with `config_board` before the data start.
    """

    board: int
    parameters: BrainFlowInputParams = field(default_factory=BrainFlowInputParams)
    channels: tuple[str, ...] = ()
    scale: float | None = None
    rate: float | None = None
    commands: tuple[str, ...] = ()

    @property
    def master(self) -> int:
        """The board whose rows the data have."""
        return int(self.parameters.master_board) if self.board in _RELAYS else self.board

    @property
    def lacks_serial_port(self) -> bool:
        return bool(_ON_A_SERIAL_PORT.fullmatch(BoardIds(self.board).name)) and not self.parameters.serial_port


def parse_board(address: SourceAddress) -> BoardSpec:
    """A board by name or number, with any of BrainFlow's input parameters and our own options."""
    try:
        spec = BoardSpec(_board(address.location))
        for key, value in address.options:
            _set(spec, key, value)
        if spec.master in (BoardIds.NO_BOARD, *_RELAYS):
            raise ValueError("add the board that the data came from, as in &master_board=cyton.")
        if spec.board == BoardIds.PLAYBACK_FILE_BOARD and not Path(spec.parameters.file).is_file():
            raise ValueError(f"there is no file '{spec.parameters.file}'. Name one as in ?file=recording.csv.")
    except ValueError as error:
        raise InputError(f"Source {address}: {error}") from error
    return spec


def _board(name: str) -> int:
    bare = _squeezed(name)
    for known, number in _BOARDS.items():
        if bare == _squeezed(known) or name.strip() == str(number):
            return int(number)
    raise ValueError(f"'{name}' is no BrainFlow board. {suggest(name.lower(), _BOARDS)}")


def _squeezed(name: str) -> str:
    return re.sub(r"board|[ _+-]", "", name.lower())


def _set(spec: BoardSpec, key: str, value: str) -> None:
    defaults = vars(BrainFlowInputParams())
    if key == "channels":
        spec.channels = parse_channels(value)
    elif key == "scale":
        spec.scale = parse_scale(value)
    elif key == "rate":
        spec.rate = parse_rate(value)
    elif key == "config":
        spec.commands += (value,)
    elif key == "master_board":
        spec.parameters.master_board = _board(value)
    elif key not in defaults:
        raise ValueError(f"'{key}' is unknown. {suggest(key, [*defaults, *_OWN_OPTIONS])}")
    elif isinstance(defaults[key], str):
        setattr(spec.parameters, key, value)
    elif value.isdecimal():
        setattr(spec.parameters, key, int(value))
    else:
        raise ValueError(f"{key} is '{value}'. Give a whole number.")
