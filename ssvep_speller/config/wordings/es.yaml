# The Spanish wording. It is model-translated: no native speaker has checked it. ../wording.yaml explains the entries.

warning_title: El parpadeo puede causar convulsiones
warning: |-
  No continúe si tiene epilepsia, o si una luz intermitente le ha causado alguna vez una convulsión a usted o a un familiar cercano.
  Pare de inmediato si siente mareo, confusión o malestar, o si tiene espasmos musculares.
  Esc detiene el parpadeo y P lo pone en pausa.
warning_hint: "Intro  entendido, empezar      Esc  salir"
getting_ready_title: Preparando
getting_ready: Comprobando la pantalla y el casco.
getting_ready_hint: "Esc  salir"
contact_title: ¿Hacen contacto los electrodos?
contact: Aparte el pelo y recoloque cada electrodo que no esté en verde. Los que sigan en rojo no se usan.
contact_hint: "Intro  continuar      Esc  salir"
contact_none_hint: "Aún no hay señal. Revise la referencia y la tierra.      Esc  salir"
electrode_good: bien
electrode_noisy: con ruido
electrode_bridged: puenteado
electrode_flat: plano
electrode_railed: sin contacto
electrode_missing: sin señal
fitting_title: Un momento
fitting: Ajustando el decodificador.
paused_title: En pausa
paused_hint: "Intro o P  continuar      Esc  parar"
waiting_title: Esperando
waiting: "{reason}"
waiting_hint: "Continuará por sí solo.      Esc  parar"
cause_paused: Pausado por el operador
cause_no_eeg: El amplificador no envía nada
cause_no_disk: No se puede guardar el registro
cause_no_signal: Los electrodos no dan señal
cause_no_focus: Hay otra ventana delante
cause_poor_signal: La señal es demasiado mala para escribir
cause_no_response: No se reconoce ninguna tecla
cause_no_operator: Nadie ha pulsado Intro
cause_resting: Pausado con la mirada
cause_failed: El programa se ha detenido
alarm_title: Pidiendo ayuda
alarm_hint: "Intro  estoy aquí"
alert_hint: "Llamando a alguien.      Intro  estoy aquí"
no_sound: LA ALARMA NO TIENE SONIDO
saving_title: Guardando
rest_title: Descanso
rest_next: "A continuación: {block}."
rest_countdown: "Continúa en {seconds} s"
rest_hint: "Intro  continuar ya      Esc  parar"
accuracy: "Precisión esperada: {percent} %."
accuracy_with_window: "Precisión esperada: {percent} % con {seconds} s de EEG."
teaches_itself: No hay calibración de hoy, así que el decodificador aprende solo. Las primeras teclas pueden tardar.
accuracy_unknown: El decodificador está listo; estos datos no permiten estimar su precisión.
bad_channels: "Canales defectuosos, sin usar: {channels}."
decoder_notes: "{notes}"
task_calibration: Calibración
task_copy: Copia
task_spell: Escritura libre
question: "De {low} a {high}"
question_answer: "Su respuesta: {answer}"
question_refused: "Escriba un número entero de {low} a {high}."
question_hint: "Escriba un número y pulse Intro      S  omitir      Esc  parar"
task_questions: "Preguntas"
task_rest: Descanso
task_block: "{task}, bloque {number} de {count}"
origin_simulated: EEG simulado
origin_replay: EEG reproducido
clock_paced: al ritmo del reloj
refresh_test_failed: la pantalla no superó la prueba
footer_hint: "P  pausa      Esc  parar"
instruction: Mire la tecla marcada hasta que deje de parpadear.
no_selection: "Sin selección: {reason}."
look_at_resume: "En pausa. Mire «{key}» para continuar."
look_at_confirm: "Mire «{key}» para continuar."
look_at_call: "Mire «{key}» para hacer sonar la alarma."
look_at_silence: "Mire «{key}» para apagar la alarma."
sending: Enviando su texto.
sent: Su texto se ha enviado.
not_sent: No se pudo enviar su texto. Sigue aquí.
key_space: espacio
key_backspace: ⌫
key_speak: hablar
key_pause: pausa
key_page: página
key_copy: copiar
key_clear: borrar todo
key_send: enviar
key_resume: seguir
key_confirm: confirmar
key_alarm: alarma
key_call: llamar
key_cancel: cancelar
key_silence: silenciar
key_change_case: a → A
key_delete_word: borrar palabra
key_new_line: nueva línea
key_more: más
spoken_backspace: borrar
spoken_full_stop: punto
spoken_comma: coma
spoken_question_mark: signo de interrogación
spoken_exclamation_mark: signo de exclamación
spoken_apostrophe: apóstrofo
spoken_dash: guion
spoken_change_case: mayúsculas o minúsculas
urgent_phrases: |-
  No puedo respirar.
  Tengo dolor.
  Necesito ayuda.
  Llame a enfermería.
phrases: |-
  Sí.
  No.
  Gracias.
  Espere, por favor.
  Necesito ayuda.
  Tengo dolor.
  No puedo respirar.
  Llame a enfermería.
  Tengo sed.
  Tengo hambre.
  Necesito ir al baño.
  Cámbieme de postura.
  Tengo frío.
  Tengo calor.
  Quiero descansar.
  Te quiero.
