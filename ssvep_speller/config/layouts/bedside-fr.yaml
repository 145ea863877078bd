# The bedside keyboard for French. It brings that language, and its model-translated wording and phrases.
commands: [alarm, urgent, change_case, delete_word, new_line, more, earlier]
rows:
  - [speak, page, "'", "?", suggestion, suggestion, suggestion, pause]
  - [A, B, C, D, E, F, G, H]
  - [I, J, K, L, M, N, O, P]
  - [Q, R, S, T, U, V, W, X]
  - [Y, Z, ".", backspace, space, urgent, urgent, alarm]
second_page:
  - [speak, page, more, ":", clear, blank, copy, pause]
  - [phrase, phrase, phrase, phrase, À, Ç, É, È]
  - [Ê, Ù, "-", delete_word, change_case, new_line, ",", "!"]
  - [1, 2, 3, 4, 5, 6, 7, 8]
  - [9, 0, ".", backspace, space, urgent, urgent, alarm]
third_page:
  - [speak, page, "@", "/", Œ, Ë, Ï, pause]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [phrase, phrase, Â, Î, Ô, Û, earlier, earlier]
  - [earlier, earlier, earlier, earlier, earlier, earlier, earlier, earlier]
  - [Ü, ";", ".", backspace, space, urgent, urgent, alarm]
