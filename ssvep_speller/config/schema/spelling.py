"""Settings for free spelling."""

from typing import Annotated, Literal

from pydantic import Field

from ssvep_speller.config.schema.base import Section

# The Latin, Cyrillic and Greek-script languages for which wordfreq has a list.
Language = Literal[
    "ca", "cs", "da", "de", "en", "es", "fi", "fil", "fr", "hu", "id", "is", "it", "lt",
    "lv", "ms", "nb", "nl", "pl", "pt", "ro", "sh", "sk", "sl", "sv", "tr", "vi",
    "bg", "el", "mk", "ru", "uk",
]  # fmt: skip

DEFAULT_NEURAL_MODEL = "HuggingFaceTB/SmolLM2-135M"

# What only the operator may set, and no session stores, since it runs a program.
OPERATOR_ONLY = {
    "spelling.send_program": (),
    "spelling.send_simulated": False,
    "spelling.alert_program": (),
    "spelling.alert_simulated": False,
}


class SpellingSettings(Section):
    language_model: bool = True
    """Favour likely letters and suggest words in free spelling."""
    neural_model: str = DEFAULT_NEURAL_MODEL
    """Hugging Face name or folder of the neural model for English, used once it is downloaded. Empty means none."""
    language: Language = "en"
    """Language of the prior, the suggestions and the voice. Cyrillic or Greek keys overrule a Latin-script one."""
    learn_words: bool = True
    """Add what the participant types to their own words and earlier messages, which are favoured from then on."""
    reading_time: float = Field(0.2, ge=0, le=5)
    """Seconds added to the gaze shift for each new word on offer. With less, less likely words are offered too."""
    phrases: str = ""
    """Path of a text file with one phrase per line, for the phrase keys. Empty means those of `display.wording`."""
    pause_after: float = Field(20.0, ge=1, le=3600)
    """Seconds without a selection after which the keyboard pauses by itself."""
    alert_after: float = Field(60.0, ge=1, le=86400)
    """Seconds for which the keyboard may stay in a pause that began by itself, before someone is called."""
    longest_rest: float = Field(1800.0, ge=1, le=86400)
    """Seconds for which it may stay in a pause that was chosen with the `pause` key, before someone is called."""
    audio_feedback: bool = False
    """Say each selected key aloud."""
    send_program: tuple[Annotated[str, Field(min_length=1)], ...] = ()
    """The program to which the `send` key hands the text, then its arguments. No protocol may set it."""
    send_simulated: bool = False
    """Send also when the EEG is simulated or replayed, to try the program out. No protocol may set it."""
    alert_program: tuple[Annotated[str, Field(min_length=1)], ...] = ()
    """The program that is given the reason for each alarm and alert, then its arguments. No protocol may set it."""
    alert_simulated: bool = False
    """Sound and run that program also when the EEG is simulated or replayed. No protocol may set it."""
