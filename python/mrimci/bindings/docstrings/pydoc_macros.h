// SPDX-License-Identifier: GPL-3.0-or-later
// For the bindings that gr_modtool makes: DOC(gr, mrimci, a, b) is __doc_gr_mrimci_a_b.
#pragma once

#define DOC_OF_3(a, b, c) __doc_##a##_##b##_##c
#define DOC_OF_4(a, b, c, d) __doc_##a##_##b##_##c##_##d
#define DOC_OF_5(a, b, c, d, e) __doc_##a##_##b##_##c##_##d##_##e
#define DOC_SIXTH(a, b, c, d, e, sixth, ...) sixth
#define DOC(...) DOC_SIXTH(__VA_ARGS__, DOC_OF_5, DOC_OF_4, DOC_OF_3, )(__VA_ARGS__)
