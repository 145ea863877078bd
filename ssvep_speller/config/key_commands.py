"""The labels of keys that do something other than type themselves."""

SPACE = "space"
BACKSPACE = "backspace"
SUGGESTION = "suggestion"
PHRASE = "phrase"
SPEAK = "speak"
PAUSE = "pause"
PAGE = "page"
COPY = "copy"
CLEAR = "clear"
BLANK = "blank"
# Those that a layout may use, and that type nothing.
COMMANDS = (BACKSPACE, SUGGESTION, PHRASE, SPEAK, PAUSE, PAGE, COPY, CLEAR, BLANK)

# A command only where a program is set to send to. Elsewhere it is an ordinary label, as older layouts expect.
SEND = "send"

# Commands only in a layout that lists them under `commands`, for the same reason. An alert program enables ALARM too.
ALARM = "alarm"
URGENT = "urgent"
CHANGE_CASE = "change_case"
DELETE_WORD = "delete_word"
NEW_LINE = "new_line"
MORE = "more"
EARLIER = "earlier"

# Shown only in a pause.
RESUME = "resume"
CONFIRM = "confirm"
# The alarm key shows CANCEL while the alarm sounds. CALL confirms the one, and SILENCE the other.
CANCEL = "cancel"
CALL = "call"
SILENCE = "silence"


def character(label: str) -> str:
    """What a key with this label types; nothing for a command."""
    if label in COMMANDS:
        return ""
    return " " if label == SPACE else label
