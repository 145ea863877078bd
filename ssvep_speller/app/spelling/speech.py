"""Speaking a text with the system's own voice."""

import sys
from collections.abc import Sequence

from ssvep_speller.app.spelling.external import POWERSHELL, READ_TEXT, START_SECONDS, ExternalProgram, first_installed
from ssvep_speller.config.casing import casing_of

_WINDOWS_SPEECH = READ_TEXT + (
    "Add-Type -AssemblyName System.Speech; "
    "$voice = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
    "$match = $voice.GetInstalledVoices() | Where-Object { $_.Enabled -and "
    "$_.VoiceInfo.Culture.TwoLetterISOLanguageName -eq $env:SPELLER_VOICE } | Select-Object -First 1; "
    "if ($match) { $voice.SelectVoice($match.VoiceInfo.Name) }; "
    "$voice.Speak($text); $voice.Dispose()"
)
_VOICE_NAMES = {"sh": "hr", "fil": "id"}  # The nearest language that voices are made for.
_SECONDS_PER_CHARACTER = 0.3


class Voice:
    """The system's offline voice. `speak` blocks, and `stop` from another thread cuts it short for good."""

    def __init__(self, platform: str = sys.platform) -> None:
        self._platform = platform
        self._program = ExternalProgram()

    def check(self) -> None:
        """Raise if there is no voice."""
        self._command("en")

    def speak(self, text: str, language: str) -> None:
        """Say the text aloud."""
        # Voices spell out words in capitals, and take what is in double brackets for instructions.
        words = "".join(
            c if c.isprintable() and c not in "[]" else " " for c in casing_of([text], language).lower(text)
        )
        language = _VOICE_NAMES.get(language, language)
        self._program.run(
            self._command(language),
            words,
            START_SECONDS + _SECONDS_PER_CHARACTER * len(words),
            "Cannot speak: {}. Check the sound output and the system's voices.",
            {"SPELLER_VOICE": language},
        )

    def stop(self) -> None:
        self._program.stop()

    def _command(self, language: str) -> list[str]:
        commands: list[Sequence[str]]
        if self._platform == "win32":
            commands, remedy = [(*POWERSHELL, _WINDOWS_SPEECH)], "Put Windows PowerShell on the PATH."
        elif self._platform == "darwin":
            commands, remedy = [("say", "-f", "-")], "Put /usr/bin on the PATH."
        else:
            options = ("--stdin", "-b", "1", "-v", language)
            commands, remedy = [("espeak-ng", *options), ("espeak", *options)], "Install espeak-ng."
        return first_installed(commands, f"There is no voice on this computer, so nothing is spoken. {remedy}")
