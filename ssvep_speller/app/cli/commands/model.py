"""`speller model`: download and remove the neural language model."""

from typing import Annotated

import typer

from ssvep_speller.app.cli.options import Json
from ssvep_speller.app.cli.output import Output

model = typer.Typer(
    help="Download or remove the neural language model, which makes English faster to type.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
_Name = Annotated[
    str, typer.Argument(metavar="[NAME]", help="Its name on Hugging Face, or NAME@REVISION. SmolLM2-135M by default.")
]
_MEGABYTE = 1_000_000


@model.command()
def download(name: _Name = "", as_json: Json = False) -> None:
    """Download it from Hugging Face, or check and repair the copy that is here."""
    from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL
    from ssvep_speller.library.neural_models import download_model

    output, name = Output(as_json), name or DEFAULT_NEURAL_MODEL
    with output.progress("Megabytes") as progress:
        folder = download_model(name, lambda done, total: progress(done // _MEGABYTE, total // _MEGABYTE))
    use = "Spelling uses it" if name == DEFAULT_NEURAL_MODEL else f"Set spelling.neural_model={name} to use it"
    output.show(f"{name} is in {folder}. {use} from now on.")
    output.result({"name": name, "folder": folder})


@model.command()
def remove(name: _Name = "", as_json: Json = False) -> None:
    """Delete the downloaded copy. Spelling goes on with the word model."""
    from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL
    from ssvep_speller.library.neural_models import remove_model

    output, name = Output(as_json), name or DEFAULT_NEURAL_MODEL
    removed = remove_model(name)
    output.show(f"Deleted {name}." if removed else f"{name} has not been downloaded.")
    output.result({"removed": [name] * removed})
