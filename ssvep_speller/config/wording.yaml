# Every word that a participant reads or hears. To change them, copy this file and set display.wording to the copy.
# An entry that the copy lacks stays as it is here. The speller fills in a {name}; you may move it or leave it out.

warning_title: Flicker can cause seizures
warning: |-
  Do not go on if you have epilepsy, or if flashing light has ever given you or a close relative a seizure.
  Stop at once if you feel dizzy, confused or unwell, or if your muscles twitch.
  Esc stops the flicker, and P pauses it.
warning_hint: "Enter  I understand, start      Esc  quit"

getting_ready_title: Getting ready
getting_ready: Checking the screen and the headset.
getting_ready_hint: "Esc  quit"

# Before a run with --check-contact, as the start window gives it.
contact_title: Do the electrodes touch?
contact: Part the hair and reseat each electrode that is not green. Those that stay red are left out.
contact_hint: "Enter  go on      Esc  quit"
contact_none_hint: "No electrode gives a signal yet. Check the reference and the ground.      Esc  quit"
electrode_good: good
electrode_noisy: noisy
electrode_bridged: bridged
electrode_flat: flat
electrode_railed: no contact
electrode_missing: no signal

fitting_title: One moment
fitting: Fitting the decoder.

paused_title: Paused
paused_hint: "Enter or P  go on      Esc  stop"

# Here and below, {reason} and {notes} are English sentences for the operator.
waiting_title: Waiting
waiting: "{reason}"
waiting_hint: "The run goes on by itself.      Esc  stop"

# Why the keyboard cannot be used. They follow waiting_title, or stand alone.
cause_paused: Paused by the operator
cause_no_eeg: The amplifier sends nothing
cause_no_disk: The recording cannot be saved
cause_no_signal: The electrodes give no signal
cause_no_focus: Another window is in the way
cause_poor_signal: The signal is too poor to type
cause_no_response: No key is being recognised
cause_no_operator: Nobody has pressed Enter
cause_resting: Paused by gaze
cause_failed: The speller has stopped

# While someone is being called.
alarm_title: Calling for help
alarm_hint: "Enter  I am here"
alert_hint: "Calling someone.      Enter  I am here"
no_sound: THE ALARM HAS NO SOUND

saving_title: Saving

# The rest between blocks, and what it says after a calibration.
rest_title: Rest
rest_next: "Next: {block}."
rest_countdown: "Going on in {seconds} s"
rest_hint: "Enter  go on now      Esc  stop"
accuracy: "Expected accuracy: {percent}%."
accuracy_with_window: "Expected accuracy: {percent}% with {seconds} s of EEG."
teaches_itself: There is no calibration from today, so the decoder teaches itself. The first selections may be slow.
accuracy_unknown: The decoder is ready; these data allow no estimate of its accuracy.
bad_channels: "Bad channels, left out: {channels}."
decoder_notes: "{notes}"

# Under each of a protocol's questions.
question: "From {low} to {high}"
question_answer: "Your answer: {answer}"
question_refused: "Please type a whole number from {low} to {high}."
question_hint: "Type a number, then Enter      S  skip      Esc  stop"

# The line under the keyboard.
task_calibration: Calibration
task_copy: Copy-spelling
task_spell: Free spelling
task_rest: Rest
task_questions: Questions
task_block: "{task}, block {number} of {count}"
origin_simulated: simulated EEG
origin_replay: replayed EEG
clock_paced: clock-paced
refresh_test_failed: screen failed the refresh test
footer_hint: "P  pause      Esc  stop"

# The line above the typed text.
instruction: Look at the marked key until the flicker stops.
no_selection: "No selection: {reason}."
look_at_resume: "Paused. Look at '{key}' to go on."
look_at_confirm: "Look at '{key}' to go on."
look_at_call: "Look at '{key}' to sound the alarm."
look_at_silence: "Look at '{key}' to end the alarm."
sending: Sending your text.
sent: Your text was sent.
not_sent: Your text could not be sent. It is still here.

# What the command keys show.
key_space: space
key_backspace: "⌫"
key_speak: speak
key_pause: pause
key_page: page
key_copy: copy
key_clear: clear
key_send: send
key_resume: resume
key_confirm: confirm
key_alarm: alarm
key_call: call
key_cancel: cancel
key_silence: silence
key_change_case: a → A
key_delete_word: delete word
key_new_line: new line
key_more: more

# What spelling.audio_feedback says for a key that shows a sign. Other keys are said as they are shown.
spoken_backspace: backspace
spoken_full_stop: full stop
spoken_comma: comma
spoken_question_mark: question mark
spoken_exclamation_mark: exclamation mark
spoken_apostrophe: apostrophe
spoken_dash: dash
spoken_change_case: change case

# For the urgent keys, most urgent first. The bedside keyboard shows two.
urgent_phrases: |-
  I cannot breathe.
  I am in pain.
  I need help.
  Call the nurse.

# For the phrase keys, one on each line, unless spelling.phrases names the participant's own.
phrases: |-
  Yes.
  No.
  Thank you.
  Please wait.
  I need help.
  I am in pain.
  I cannot breathe.
  Call the nurse.
  I am thirsty.
  I am hungry.
  I need the toilet.
  Please move me.
  I am cold.
  I am hot.
  I want to rest.
  I love you.
