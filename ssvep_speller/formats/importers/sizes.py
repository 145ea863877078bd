"""The size limit of all importers."""

from ssvep_speller.core.errors import InputError
from ssvep_speller.core.limits import MAX_ARRAY_BYTES


def check_size(what: str, size: int) -> None:
    """Refuse what would take more than the limit in memory, before it is loaded."""
    if size > MAX_ARRAY_BYTES:
        raise InputError(
            f"{what} would take {size:,} bytes, over the limit of {MAX_ARRAY_BYTES:,}. "
            "Split the recording, or keep fewer channels."
        )
