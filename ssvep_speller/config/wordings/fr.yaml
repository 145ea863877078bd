# The French wording. It is model-translated: no native speaker has checked it. ../wording.yaml explains the entries.

warning_title: Le clignotement peut provoquer des crises
warning: |-
  Ne continuez pas si vous êtes épileptique, ou si une lumière clignotante a déjà provoqué une crise chez vous ou un parent proche.
  Arrêtez aussitôt en cas de vertige, de confusion, de malaise ou de secousses musculaires.
  Échap arrête le clignotement, et P le met en pause.
warning_hint: "Entrée  j'ai compris, commencer      Échap  quitter"
getting_ready_title: Préparation
getting_ready: Vérification de l'écran et du casque.
getting_ready_hint: "Échap  quitter"
contact_title: Les électrodes font-elles contact ?
contact: Écartez les cheveux et replacez chaque électrode qui n'est pas verte. Celles qui restent rouges sont ignorées.
contact_hint: "Entrée  continuer      Échap  quitter"
contact_none_hint: "Pas encore de signal. Vérifiez la référence et la masse.      Échap  quitter"
electrode_good: bon
electrode_noisy: bruité
electrode_bridged: ponté
electrode_flat: plat
electrode_railed: pas de contact
electrode_missing: pas de signal
fitting_title: Un instant
fitting: Ajustement du décodeur.
paused_title: En pause
paused_hint: "Entrée ou P  continuer      Échap  arrêter"
waiting_title: En attente
waiting: "{reason}"
waiting_hint: "La séance reprendra toute seule.      Échap  arrêter"
cause_paused: Mis en pause par l'opérateur
cause_no_eeg: L'amplificateur n'envoie rien
cause_no_disk: L'enregistrement ne peut pas être sauvegardé
cause_no_signal: Les électrodes ne donnent aucun signal
cause_no_focus: Une autre fenêtre est au premier plan
cause_poor_signal: Le signal est trop mauvais pour écrire
cause_no_response: Aucune touche n'est reconnue
cause_no_operator: Personne n'a appuyé sur Entrée
cause_resting: Mis en pause par le regard
cause_failed: Le programme s'est arrêté
alarm_title: Appel à l'aide
alarm_hint: "Entrée  je suis là"
alert_hint: "Appel en cours.      Entrée  je suis là"
no_sound: L'ALARME N'A PAS DE SON
saving_title: Sauvegarde
rest_title: Repos
rest_next: "Ensuite : {block}."
rest_countdown: "Reprise dans {seconds} s"
rest_hint: "Entrée  continuer maintenant      Échap  arrêter"
accuracy: "Précision attendue : {percent} %."
accuracy_with_window: "Précision attendue : {percent} % avec {seconds} s d'EEG."
teaches_itself: Sans étalonnage aujourd'hui, le décodeur apprend seul. Les premières touches peuvent être lentes.
accuracy_unknown: Le décodeur est prêt ; ces données ne permettent pas d'estimer sa précision.
bad_channels: "Voies défectueuses, ignorées : {channels}."
decoder_notes: "{notes}"
task_calibration: Étalonnage
task_copy: Copie
task_spell: Écriture libre
question: "De {low} à {high}"
question_answer: "Votre réponse : {answer}"
question_refused: "Tapez un nombre entier de {low} à {high}."
question_hint: "Tapez un nombre, puis Entrée      S  passer      Échap  arrêter"
task_questions: "Questions"
task_rest: Repos
task_block: "{task}, bloc {number} sur {count}"
origin_simulated: EEG simulé
origin_replay: EEG rejoué
clock_paced: cadencé par l'horloge
refresh_test_failed: l'écran a échoué au test
footer_hint: "P  pause      Échap  arrêter"
instruction: Regardez la touche marquée jusqu'à la fin du clignotement.
no_selection: "Aucune sélection : {reason}."
look_at_resume: "En pause. Regardez « {key} » pour continuer."
look_at_confirm: "Regardez « {key} » pour continuer."
look_at_call: "Regardez « {key} » pour déclencher l'alarme."
look_at_silence: "Regardez « {key} » pour arrêter l'alarme."
sending: Envoi de votre texte.
sent: Votre texte a été envoyé.
not_sent: Votre texte n'a pas pu être envoyé. Il est toujours là.
key_space: espace
key_backspace: ⌫
key_speak: parler
key_pause: pause
key_page: page
key_copy: copier
key_clear: tout effacer
key_send: envoyer
key_resume: reprendre
key_confirm: confirmer
key_alarm: alarme
key_call: appeler
key_cancel: annuler
key_silence: silence
key_change_case: a → A
key_delete_word: effacer le mot
key_new_line: à la ligne
key_more: plus
spoken_backspace: effacer
spoken_full_stop: point
spoken_comma: virgule
spoken_question_mark: point d'interrogation
spoken_exclamation_mark: point d'exclamation
spoken_apostrophe: apostrophe
spoken_dash: tiret
spoken_change_case: majuscules ou minuscules
urgent_phrases: |-
  Je ne peux pas respirer.
  J'ai mal.
  J'ai besoin d'aide.
  Appelez l'infirmière.
phrases: |-
  Oui.
  Non.
  Merci.
  Attendez, s'il vous plaît.
  J'ai besoin d'aide.
  J'ai mal.
  Je ne peux pas respirer.
  Appelez l'infirmière.
  J'ai soif.
  J'ai faim.
  Je dois aller aux toilettes.
  Changez-moi de position.
  J'ai froid.
  J'ai chaud.
  Je veux me reposer.
  Je t'aime.
