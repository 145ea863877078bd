"""`speller sources`."""

from dataclasses import asdict

from ssvep_speller.app.cli.options import Config, Json, Set, settings_from
from ssvep_speller.app.cli.output import Output


def sources(config: Config = None, assignments: Set = None, as_json: Json = False) -> None:
    """List the boards, LSL streams and serial ports that can be found. Nothing is connected to."""
    from ssvep_speller.acquisition.sources.finding import lsl_streams, serial_ports
    from ssvep_speller.app.report.facts import printable
    from ssvep_speller.core.errors import SpellerError

    output = Output(as_json)
    settings_from(config, assignments)
    found = serial_ports()
    try:
        found = lsl_streams() + found
    except SpellerError as error:
        output.say(str(error))
    for source in found:
        output.show(printable(source.title + (f':  --source "{source.address}"' if source.address else "")))
    if not found:
        output.show("Nothing was found. Plug in the dongle, or start the amplifier's LSL program.")
    output.result({"sources": [asdict(source) for source in found]})
