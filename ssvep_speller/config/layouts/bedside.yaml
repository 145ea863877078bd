# For someone who is alone with the speller. It has the codes of grid5x8, each in its usual place. The alarm, the urgent
# phrases and the pause are on every page, at 13.8 Hz and above, where resting alpha cannot mimic them.
commands: [alarm, urgent, change_case, delete_word, new_line, more, earlier]
rows:
  - [speak, page, "'", "?", suggestion, suggestion, suggestion, pause]
  - [A, B, C, D, E, F, G, H]
  - [I, J, K, L, M, N, O, P]
  - [Q, R, S, T, U, V, W, X]
  - [Y, Z, ".", backspace, space, urgent, urgent, alarm]
second_page:
  - [speak, page, more, ":", clear, blank, copy, pause]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [phrase, phrase, "-", delete_word, change_case, new_line, ",", "!"]
  - [1, 2, 3, 4, 5, 6, 7, 8]
  - [9, 0, ".", backspace, space, urgent, urgent, alarm]
third_page:
  - [speak, page, "@", "/", "+", "(", ")", pause]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [earlier, earlier, earlier, earlier, earlier, earlier, earlier, earlier]
  - [earlier, earlier, earlier, earlier, earlier, earlier, earlier, earlier]
  - ["%", ";", ".", backspace, space, urgent, urgent, alarm]
