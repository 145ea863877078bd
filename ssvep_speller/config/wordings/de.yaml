# The German wording. It is model-translated: no native speaker has checked it. ../wording.yaml explains the entries.

warning_title: Flimmern kann Anfälle auslösen
warning: |-
  Machen Sie nicht weiter, wenn Sie Epilepsie haben oder wenn Blitzlicht bei Ihnen oder nahen Verwandten je einen Anfall ausgelöst hat.
  Hören Sie sofort auf, wenn Ihnen schwindlig oder unwohl ist, Sie verwirrt sind oder Ihre Muskeln zucken.
  Esc beendet das Flimmern, P hält es an.
warning_hint: "Enter  verstanden, starten      Esc  beenden"
getting_ready_title: Vorbereitung
getting_ready: Bildschirm und Haube werden geprüft.
getting_ready_hint: "Esc  beenden"
contact_title: Haben die Elektroden Kontakt?
contact: Teilen Sie das Haar und setzen Sie jede Elektrode neu, die nicht grün ist. Was rot bleibt, wird weggelassen.
contact_hint: "Enter  weiter      Esc  beenden"
contact_none_hint: "Noch kein Signal. Prüfen Sie Referenz und Masse.      Esc  beenden"
electrode_good: gut
electrode_noisy: verrauscht
electrode_bridged: überbrückt
electrode_flat: flach
electrode_railed: kein Kontakt
electrode_missing: kein Signal
fitting_title: Einen Moment
fitting: Der Decoder wird angepasst.
paused_title: Pause
paused_hint: "Enter oder P  weiter      Esc  beenden"
waiting_title: Bitte warten
waiting: "{reason}"
waiting_hint: "Es geht von selbst weiter.      Esc  beenden"
cause_paused: Von der Betreuung angehalten
cause_no_eeg: Der Verstärker sendet nichts
cause_no_disk: Die Aufnahme kann nicht gespeichert werden
cause_no_signal: Die Elektroden liefern kein Signal
cause_no_focus: Ein anderes Fenster ist im Weg
cause_poor_signal: Das Signal ist zum Schreiben zu schlecht
cause_no_response: Keine Taste wird erkannt
cause_no_operator: Niemand hat Enter gedrückt
cause_resting: Mit dem Blick angehalten
cause_failed: Das Programm ist ausgefallen
alarm_title: Hilferuf
alarm_hint: "Enter  ich bin da"
alert_hint: "Jemand wird gerufen.      Enter  ich bin da"
no_sound: DER ALARM HAT KEINEN TON
saving_title: Speichern
rest_title: Ruhepause
rest_next: "Als Nächstes: {block}."
rest_countdown: "Weiter in {seconds} s"
rest_hint: "Enter  jetzt weiter      Esc  beenden"
accuracy: "Erwartete Trefferquote: {percent} %."
accuracy_with_window: "Erwartete Trefferquote: {percent} % mit {seconds} s EEG."
teaches_itself: Heute wurde nicht kalibriert, also lernt der Decoder selbst. Die ersten Tasten können länger dauern.
accuracy_unknown: Der Decoder ist bereit; seine Trefferquote lässt sich aus diesen Daten nicht schätzen.
bad_channels: "Schlechte Kanäle, weggelassen: {channels}."
decoder_notes: "{notes}"
task_calibration: Kalibrierung
task_copy: Abschreiben
task_spell: Freies Schreiben
question: "Von {low} bis {high}"
question_answer: "Ihre Antwort: {answer}"
question_refused: "Bitte eine ganze Zahl von {low} bis {high} eingeben."
question_hint: "Zahl eingeben, dann Enter      S  überspringen      Esc  beenden"
task_questions: "Fragen"
task_rest: Ruhepause
task_block: "{task}, Block {number} von {count}"
origin_simulated: simuliertes EEG
origin_replay: abgespieltes EEG
clock_paced: nach der Uhr getaktet
refresh_test_failed: Bildschirmtest nicht bestanden
footer_hint: "P  Pause      Esc  beenden"
instruction: Schauen Sie auf die markierte Taste, bis das Flimmern aufhört.
no_selection: "Keine Auswahl: {reason}."
look_at_resume: "Pause. Schauen Sie auf „{key}“, um weiterzuschreiben."
look_at_confirm: "Schauen Sie auf „{key}“, um weiterzuschreiben."
look_at_call: "Schauen Sie auf „{key}“, um den Alarm auszulösen."
look_at_silence: "Schauen Sie auf „{key}“, um den Alarm zu beenden."
sending: Ihr Text wird gesendet.
sent: Ihr Text wurde gesendet.
not_sent: Ihr Text konnte nicht gesendet werden. Er ist noch da.
key_space: Leer
key_backspace: ⌫
key_speak: sprechen
key_pause: Pause
key_page: Seite
key_copy: kopieren
key_clear: alles löschen
key_send: senden
key_resume: weiter
key_confirm: bestätigen
key_alarm: Alarm
key_call: rufen
key_cancel: abbrechen
key_silence: Alarm aus
key_change_case: a → A
key_delete_word: Wort löschen
key_new_line: neue Zeile
key_more: mehr
spoken_backspace: löschen
spoken_full_stop: Punkt
spoken_comma: Komma
spoken_question_mark: Fragezeichen
spoken_exclamation_mark: Ausrufezeichen
spoken_apostrophe: Apostroph
spoken_dash: Bindestrich
spoken_change_case: groß oder klein
urgent_phrases: |-
  Ich bekomme keine Luft.
  Ich habe Schmerzen.
  Ich brauche Hilfe.
  Bitte die Pflege rufen.
phrases: |-
  Ja.
  Nein.
  Danke.
  Bitte warten.
  Ich brauche Hilfe.
  Ich habe Schmerzen.
  Ich bekomme keine Luft.
  Bitte die Pflege rufen.
  Ich habe Durst.
  Ich habe Hunger.
  Ich muss zur Toilette.
  Bitte lagern Sie mich um.
  Mir ist kalt.
  Mir ist heiß.
  Ich möchte mich ausruhen.
  Ich liebe dich.
