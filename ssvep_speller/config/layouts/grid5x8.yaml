# The usual 40 codes in five rows of eight, as in the Benchmark data set.
rows:
  - [A, B, C, D, E, F, G, H]
  - [I, J, K, L, M, N, O, P]
  - [Q, R, S, T, U, V, W, X]
  - [Y, Z, 0, 1, 2, 3, 4, 5]
  - [6, 7, 8, 9, space, ",", ".", backspace]
jfpm: {first_frequency: 8, frequency_step: 0.2, phase_step_degrees: 90}
