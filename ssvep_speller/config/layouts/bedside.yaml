# For someone who is alone with the speller. It has the codes of grid5x8, each in its usual place. The alarm, the urgent
# phrases and the pause are on both pages, at 13.8 Hz and above, where resting alpha cannot mimic them.
commands: [alarm, urgent]
rows:
  - [speak, page, "'", "?", suggestion, suggestion, suggestion, pause]
  - [A, B, C, D, E, F, G, H]
  - [I, J, K, L, M, N, O, P]
  - [Q, R, S, T, U, V, W, X]
  - [Y, Z, ".", backspace, space, urgent, urgent, alarm]
second_page:
  - [speak, page, "-", ":", clear, blank, copy, pause]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [phrase, phrase, phrase, phrase, phrase, phrase, ",", "!"]
  - [1, 2, 3, 4, 5, 6, 7, 8]
  - [9, 0, ".", backspace, space, urgent, urgent, alarm]
