// Scheme, code, and the SNR in dB at which half of the full frames arrive in white noise.
// `mrimci bench --part ladder` measures it.
{"ofdm:M=4", "olc:rate=0.2", -3},
{"ofdm:M=4", "olc:rate=0.5", 1.2},
{"ofdm:M=16", "olc:rate=0.5", 6.5},
{"ofdm:M=64", "olc:rate=0.7", 15},
{"ofdm:M=256", "olc:rate=0.85", 23},
