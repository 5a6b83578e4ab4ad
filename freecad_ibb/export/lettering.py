"""Letters of 5 by 7 dots, so that a picture can be labelled without Qt or a font file."""

from __future__ import annotations

import unicodedata

import numpy as np
from numpy.typing import NDArray

# Each entry is a character, and then its rows from the top as digits of base 32.
_ENTRIES = r"""
0ehjlphe 14c4444e 2eh1248v 3v2421he 426aiv22 5vgu11he 668guhhe 7v124888 8ehhehhe 9ehhf12c
Aehhvhhh Buhhuhhu Cehggghe Dsihhhis Evgguggv Fvgguggg Gehgnhhf Hhhhvhhh Ie44444e J72222ic
Khikokih Lggggggv Mhrllhhh Nhhpljhh Oehhhhhe Puhhuggg Qehhhlid Ruhhukih Sfgge11u Tv444444
Uhhhhhhe Vhhhhha4 Whhhllla Xhha4ahh Yhhha444 Zv1248gv
a00e1fhf bggmphhu c00egghe d11djhhf e00ehvge f698s888 g0fhhf1e hggmphhh i40c444e j20622ic
kggikoki lc44444e m00qllhh n00mphhh o00ehhhe p00uhugg q00djf11 r00mpggg s00ege1u t88s8896
u00hhhjd v00hhha4 w00hhlla x00ha4ah y00hhf1e z00v248v
.00000cc ,0000c48 :0cc0cc0 ;0cc0c48 -000v000 +044v440 =00v0v00 _000000v /01248g0 *04lel40
(2488842 )8422248 [e88888e ]e22222e <248g842 >8421248 '4480000 "aaa0000 !4444404 ?eh12404
%op248j3 &cik8lid #aavavaa °ciic000 ²ci48u00 ³s2c2s00 ·000cc00 ±44v440v µ0hhhjtg
"""
_GLYPHS = {entry[0]: entry[1:] for entry in _ENTRIES.split()} | {" ": "0000000"}
_BITS = np.array([16, 8, 4, 2, 1, 0])


def dots(text: str) -> NDArray[np.bool_]:
    """Seven rows of six dots for each character. Accents are dropped; other signs become "?"."""
    rows = np.array([[int(digit, 32) for digit in _glyph(each)] for each in text or " "])
    return np.asarray((rows.T[:, :, None] & _BITS > 0).reshape(7, -1))


def _glyph(character: str) -> str:
    plain = unicodedata.normalize("NFKD", character)[0]
    return _GLYPHS.get(character) or _GLYPHS.get(plain, _GLYPHS["?"])
