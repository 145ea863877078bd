"""The start window's form."""

from contextlib import suppress
from functools import partial

from PyQt6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QFormLayout, QHBoxLayout, QLineEdit, QPushButton, QWidget

from ssvep_speller.acquisition.sources.finding import FoundSource
from ssvep_speller.app.console import theme
from ssvep_speller.app.console.choice import (
    SPELLING_LAYOUT,
    TASKS,
    StartChoice,
    choice_of,
    headsets,
    last_choice,
    other_presets,
    participants,
)
from ssvep_speller.app.console.source_finder import SourceFinder
from ssvep_speller.config.address import SourceAddress, parse_source, with_option
from ssvep_speller.config.shipped import shipped
from ssvep_speller.core.errors import InputError
from ssvep_speller.library.folder import Library

_NOTHING_FOUND = "Nothing. Plug in the dongle or start the LSL program."


def _choice_or_text(items: list[str], placeholder: str) -> QComboBox:
    box = QComboBox()
    box.setEditable(True)
    # Completion would turn a new participant `ann` into the known `Anna`.
    box.setCompleter(None)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.addItems(items)
    box.setEditText("")
    _set_placeholder(box, placeholder)
    return box


def _set_placeholder(box: QComboBox, text: str) -> None:
    if (line := box.lineEdit()) is not None:
        line.setPlaceholderText(text)


def _beside(field: QWidget, button: QPushButton) -> QWidget:
    both = QWidget()
    both.setFocusProxy(field)
    field.setMinimumHeight(28)
    row = QHBoxLayout(both)
    row.setContentsMargins(0, 0, 0, 0)
    row.addWidget(field, 1)
    row.addWidget(button)
    return both


def _parsed(text: str) -> SourceAddress:
    with suppress(InputError):
        return parse_source(text)
    return SourceAddress("")


class Form(QWidget):
    """Filled in as it was the last time for the chosen participant."""

    def __init__(self, library: Library) -> None:
        super().__init__()
        self._library = library
        self._remembered = last_choice(library)  # What was filled in without being chosen.
        people = participants(library)
        self.participant = _choice_or_text(people, "Name or ID")
        self.headset = QComboBox()
        for headset in headsets():
            self.headset.addItem(headset.title, headset.source)
        self.finder, self.found, self.look_again = SourceFinder(), QComboBox(), theme.button("Look again", "small")
        self.found.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.source = QLineEdit()
        self.task = QComboBox()
        for name, task in TASKS.items():
            self.task.addItem(task.title, name)
        self.explanation = theme.label(style="quiet")
        self.protocol = _choice_or_text(list(shipped("protocols")), "A protocol's name or file")
        self.keyboard = _choice_or_text(list(shipped("layouts")), "")
        self.config = _choice_or_text(other_presets(), "Standard, or a settings file")
        self.browse = {box: theme.button("Browse", "small") for box in (self.protocol, self.keyboard, self.config)}
        self.console = QCheckBox("Show the operator's console too")
        self._arrange()
        for box, button in self.browse.items():
            button.clicked.connect(partial(self._browse, box))
        self.headset.currentIndexChanged.connect(self._follow_headset)
        self.task.currentIndexChanged.connect(self._follow_task)
        self.participant.editTextChanged.connect(self._follow_participant)
        self.look_again.clicked.connect(self.look)
        self.finder.found.connect(self._list_found)
        self.found.activated.connect(lambda index: self._use(self.found.itemData(index)))
        self._fill(self._remembered)
        self.participant.setEditText(people[0] if people else "")

    def choice(self) -> StartChoice:
        return StartChoice(
            participant=self.participant.currentText().strip(),
            headset=self.headset.currentText(),
            source=self.source.text().strip(),
            task=self.task.currentData(),
            layout=self.keyboard.currentText().strip(),
            config=self.config.currentText().strip(),
            protocol=self.protocol.currentText().strip(),
            console=self.console.isChecked(),
        )

    def look(self) -> None:
        self.found.clear()
        self.found.addItem("Looking ...")
        self.finder.look(self.config.currentText().strip())

    def _fill(self, choice: StartChoice) -> None:
        self.headset.setCurrentText(choice.headset)
        self.source.setText(choice.source or self.headset.currentData())
        self.task.setCurrentIndex(max(self.task.findData(choice.task), 0))
        self.keyboard.setEditText(choice.layout)
        self.config.setEditText(choice.config)
        self.protocol.setEditText(choice.protocol)
        self.console.setChecked(choice.console)
        self._follow_task()

    def _follow_participant(self, name: str) -> None:
        own = choice_of(self._library, name.strip())
        if own:
            self._fill(own)
        else:
            # Someone else's settings may name the program that calls their family. What was chosen since then stays.
            for box, filled in ((self.keyboard, self._remembered.layout), (self.config, self._remembered.config)):
                if box.currentText() == filled:
                    box.setEditText("")
        self._remembered = own or StartChoice()

    def _follow_headset(self) -> None:
        self.source.setText(self.headset.currentData())
        self._fill_in_port()

    def _follow_task(self) -> None:
        task = self.task.currentData()
        self.explanation.setText(TASKS[task].explanation)
        for field in (self.participant, self.headset, self.found, self.look_again, self.source):
            field.setEnabled(task != "demo")
        for widget in (self.keyboard, self.browse[self.keyboard]):
            widget.setEnabled(task not in ("demo", "monitor"))
        spells = TASKS[task].arguments[0] == "spell"
        standard = f"{SPELLING_LAYOUT}, with speech, pause and alarm" if spells else "Standard, or a layout file"
        _set_placeholder(self.keyboard, standard)
        self._rows.setRowVisible(self._protocol_row, task == "run")
        self.console.setEnabled(task != "monitor")

    def _list_found(self, sources: list[FoundSource]) -> None:
        self.found.clear()
        self.found.addItem(f"Choose one of {len(sources)}" if sources else _NOTHING_FOUND)
        for source in sources:
            self.found.addItem(source.title, source)
        self._fill_in_port()

    def _fill_in_port(self) -> None:
        """If the address is of a board without its port, and just one dongle looks like that board's."""
        address = _parsed(self.source.text())
        listed: list[FoundSource] = [self.found.itemData(index) for index in range(1, self.found.count())]
        fitting = [s for s in listed if s.kind == "board" and _parsed(s.address).location == address.location]
        if address.kind == "brainflow" and len(fitting) == 1 and "serial_port" not in dict(address.options):
            self._use(fitting[0])

    def _use(self, source: FoundSource | None) -> None:
        if source is None:
            return
        text = self.source.text()
        address, found = _parsed(text), _parsed(source.address)
        if source.kind == "stream":
            # A preset for another kind of source would bring the wrong channels.
            if _parsed(self.headset.currentData()).kind != "lsl":
                self.headset.setCurrentIndex(0)
            self.source.setText(source.address)
        elif address.kind == "brainflow" and address.location.startswith(found.location):
            self.source.setText(with_option(text, "serial_port", source.port))
        else:
            # Of the presets, only the Cyton's is on a serial port.
            board = found.location or "cyton"
            self.headset.setCurrentIndex(max(self.headset.findData(f"brainflow:{board}"), 0))
            self.source.setText(with_option(f"brainflow:{board}", "serial_port", source.port))

    def _browse(self, box: QComboBox) -> None:
        kinds = "YAML files (*.yaml *.yml);;All files (*)"
        if path := QFileDialog.getOpenFileName(self, "Choose a file", box.currentText(), kinds)[0]:
            box.setEditText(path)

    def _arrange(self) -> None:
        self._rows = rows = QFormLayout(self)
        rows.setContentsMargins(0, 4, 0, 4)
        rows.setHorizontalSpacing(16)
        rows.setVerticalSpacing(9)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._protocol_row = _beside(self.protocol, self.browse[self.protocol])
        for name, field in (
            ("&Participant", self.participant),
            ("&Headset", self.headset),
            ("&Found", _beside(self.found, self.look_again)),
            ("&Address", self.source),
            ("&Task", self.task),
            ("", self.explanation),
            ("P&rotocol", self._protocol_row),
            ("&Keyboard", _beside(self.keyboard, self.browse[self.keyboard])),
            ("S&ettings", _beside(self.config, self.browse[self.config])),
            ("", self.console),
        ):
            field.setMinimumHeight(28 if name else 0)
            rows.addRow(name, field)
