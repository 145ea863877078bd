# For free spelling. Each of the usual 40 codes is where grid5x8 has it.
rows:
  - [suggestion, suggestion, suggestion, space, backspace, speak, page, pause]
  - [A, B, C, D, E, F, G, H]
  - [I, J, K, L, M, N, O, P]
  - [Q, R, S, T, U, V, W, X]
  - [Y, Z, "'", "-", ",", ".", "?", "!"]
second_page:
  - [clear, blank, copy, space, backspace, speak, page, pause]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [phrase, phrase, phrase, phrase, phrase, phrase, phrase, phrase]
  - [1, 2, 3, 4, 5, 6, 7, 8]
  - [9, 0, ":", "/", ",", ".", "@", "+"]
