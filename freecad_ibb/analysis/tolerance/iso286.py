"""ISO 286 tolerance classes, such as H7 and g6, for sizes up to 3150 mm.

The standard's formulas do not round to its tables, so the tables are stored, in µm. A row holds
for sizes above the previous row's and up to its own. Holes follow from shafts by its rules.
"""

from __future__ import annotations

from fractions import Fraction

from ...errors import Error

_GRADES = """
size 01  0   1   2   3   4   5   6   7   8   9   10   11   12   13   14   15   16    17    18
3    .3  .5  .8  1.2 2   3   4   6   10  14  25  40   60   100  140  250  400  600   1000  1400
6    .4  .6  1   1.5 2.5 4   5   8   12  18  30  48   75   120  180  300  480  750   1200  1800
10   .4  .6  1   1.5 2.5 4   6   9   15  22  36  58   90   150  220  360  580  900   1500  2200
18   .5  .8  1.2 2   3   5   8   11  18  27  43  70   110  180  270  430  700  1100  1800  2700
30   .6  1   1.5 2.5 4   6   9   13  21  33  52  84   130  210  330  520  840  1300  2100  3300
50   .6  1   1.5 2.5 4   7   11  16  25  39  62  100  160  250  390  620  1000 1600  2500  3900
80   .8  1.2 2   3   5   8   13  19  30  46  74  120  190  300  460  740  1200 1900  3000  4600
120  1   1.5 2.5 4   6   10  15  22  35  54  87  140  220  350  540  870  1400 2200  3500  5400
180  1.2 2   3.5 5   8   12  18  25  40  63  100 160  250  400  630  1000 1600 2500  4000  6300
250  2   3   4.5 7   10  14  20  29  46  72  115 185  290  460  720  1150 1850 2900  4600  7200
315  2.5 4   6   8   12  16  23  32  52  81  130 210  320  520  810  1300 2100 3200  5200  8100
400  3   5   7   9   13  18  25  36  57  89  140 230  360  570  890  1400 2300 3600  5700  8900
500  4   6   8   10  15  20  27  40  63  97  155 250  400  630  970  1550 2500 4000  6300  9700
630  -   -   9   11  16  22  32  44  70  110 175 280  440  700  1100 1750 2800 4400  7000  11000
800  -   -   10  13  18  25  36  50  80  125 200 320  500  800  1250 2000 3200 5000  8000  12500
1000 -   -   11  15  21  28  40  56  90  140 230 360  560  900  1400 2300 3600 5600  9000  14000
1250 -   -   13  18  24  33  47  66  105 165 260 420  660  1050 1650 2600 4200 6600  10500 16500
1600 -   -   15  21  29  39  55  78  125 195 310 500  780  1250 1950 3100 5000 7800  12500 19500
2000 -   -   18  25  35  46  65  92  150 230 370 600  920  1500 2300 3700 6000 9200  15000 23000
2500 -   -   22  30  41  55  78  110 175 280 440 700  1100 1750 2800 4400 7000 11000 17500 28000
3150 -   -   26  36  50  68  96  135 210 330 540 860  1350 2100 3300 5400 8600 13500 21000 33000
"""

# How far below the size a shaft's upper limit lies (a to h), or its lower limit (j). For J, the
# upper deviation of the hole.
_BELOW = """
size a    b   c   cd  d   e   ef  f   fg  g   h   j6  j7  j8  J6  J7  J8
3    270  140 60  34  20  14  10  6   4   2   0   2   4   6   2   4   6
6    270  140 70  46  30  20  14  10  6   4   0   2   4   -   5   6   10
10   280  150 80  56  40  25  18  13  8   5   0   2   5   -   5   8   12
18   290  150 95  -   50  32  -   16  -   6   0   3   6   -   6   10  15
30   300  160 110 -   65  40  -   20  -   7   0   4   8   -   8   12  20
40   310  170 120 -   80  50  -   25  -   9   0   5   10  -   10  14  24
50   320  180 130 -   80  50  -   25  -   9   0   5   10  -   10  14  24
65   340  190 140 -   100 60  -   30  -   10  0   7   12  -   13  18  28
80   360  200 150 -   100 60  -   30  -   10  0   7   12  -   13  18  28
100  380  220 170 -   120 72  -   36  -   12  0   9   15  -   16  22  34
120  410  240 180 -   120 72  -   36  -   12  0   9   15  -   16  22  34
140  460  260 200 -   145 85  -   43  -   14  0   11  18  -   18  26  41
160  520  280 210 -   145 85  -   43  -   14  0   11  18  -   18  26  41
180  580  310 230 -   145 85  -   43  -   14  0   11  18  -   18  26  41
200  660  340 240 -   170 100 -   50  -   15  0   13  21  -   22  30  47
225  740  380 260 -   170 100 -   50  -   15  0   13  21  -   22  30  47
250  820  420 280 -   170 100 -   50  -   15  0   13  21  -   22  30  47
280  920  480 300 -   190 110 -   56  -   17  0   16  26  -   25  36  55
315  1050 540 330 -   190 110 -   56  -   17  0   16  26  -   25  36  55
355  1200 600 360 -   210 125 -   62  -   18  0   18  28  -   29  39  60
400  1350 680 400 -   210 125 -   62  -   18  0   18  28  -   29  39  60
450  1500 760 440 -   230 135 -   68  -   20  0   20  32  -   33  43  66
500  1650 840 480 -   230 135 -   68  -   20  0   20  32  -   33  43  66
630  -    -   -   -   260 145 -   76  -   22  0   -   -   -   -   -   -
800  -    -   -   -   290 160 -   80  -   24  0   -   -   -   -   -   -
1000 -    -   -   -   320 170 -   86  -   26  0   -   -   -   -   -   -
1250 -    -   -   -   350 195 -   98  -   28  0   -   -   -   -   -   -
1600 -    -   -   -   390 220 -   110 -   30  0   -   -   -   -   -   -
2000 -    -   -   -   430 240 -   120 -   32  0   -   -   -   -   -   -
2500 -    -   -   -   480 260 -   130 -   34  0   -   -   -   -   -   -
3150 -    -   -   -   520 290 -   145 -   38  0   -   -   -   -   -   -
"""

# How far above the size a shaft's lower limit lies; for k, in grades 4 to 7.
_ABOVE = """
size k   m   n   p   r   s    t    u    v   x   y    z    za   zb   zc
3    0   2   4   6   10  14   -    18   -   20  -    26   32   40   60
6    1   4   8   12  15  19   -    23   -   28  -    35   42   50   80
10   1   6   10  15  19  23   -    28   -   34  -    42   52   67   97
14   1   7   12  18  23  28   -    33   -   40  -    50   64   90   130
18   1   7   12  18  23  28   -    33   39  45  -    60   77   108  150
24   2   8   15  22  28  35   -    41   47  54  63   73   98   136  188
30   2   8   15  22  28  35   41   48   55  64  75   88   118  160  218
40   2   9   17  26  34  43   48   60   68  80  94   112  148  200  274
50   2   9   17  26  34  43   54   70   81  97  114  136  180  242  325
65   2   11  20  32  41  53   66   87   102 122 144  172  226  300  405
80   2   11  20  32  43  59   75   102  120 146 174  210  274  360  480
100  3   13  23  37  51  71   91   124  146 178 214  258  335  445  585
120  3   13  23  37  54  79   104  144  172 210 254  310  400  525  690
140  3   15  27  43  63  92   122  170  202 248 300  365  470  620  800
160  3   15  27  43  65  100  134  190  228 280 340  415  535  700  900
180  3   15  27  43  68  108  146  210  252 310 380  465  600  780  1000
200  4   17  31  50  77  122  166  236  284 350 425  520  670  880  1150
225  4   17  31  50  80  130  180  258  310 385 470  575  740  960  1250
250  4   17  31  50  84  140  196  284  340 425 520  640  820  1050 1350
280  4   20  34  56  94  158  218  315  385 475 580  710  920  1200 1550
315  4   20  34  56  98  170  240  350  425 525 650  790  1000 1300 1700
355  4   21  37  62  108 190  268  390  475 590 730  900  1150 1500 1900
400  4   21  37  62  114 208  294  435  530 660 820  1000 1300 1650 2100
450  5   23  40  68  126 232  330  490  595 740 920  1100 1450 1850 2400
500  5   23  40  68  132 252  360  540  660 820 1000 1250 1600 2100 2600
560  0   26  44  78  150 280  400  600  -   -   -    -    -    -    -
630  0   26  44  78  155 310  450  660  -   -   -    -    -    -    -
710  0   30  50  88  175 340  500  740  -   -   -    -    -    -    -
800  0   30  50  88  185 380  560  840  -   -   -    -    -    -    -
900  0   34  56  100 210 430  620  940  -   -   -    -    -    -    -
1000 0   34  56  100 220 470  680  1050 -   -   -    -    -    -    -
1120 0   40  66  120 250 520  780  1150 -   -   -    -    -    -    -
1250 0   40  66  120 260 580  840  1300 -   -   -    -    -    -    -
1400 0   48  78  140 300 640  960  1450 -   -   -    -    -    -    -
1600 0   48  78  140 330 720  1050 1600 -   -   -    -    -    -    -
1800 0   58  92  170 370 820  1200 1850 -   -   -    -    -    -    -
2000 0   58  92  170 400 920  1350 2000 -   -   -    -    -    -    -
2240 0   68  110 195 440 1000 1500 2300 -   -   -    -    -    -    -
2500 0   68  110 195 460 1100 1650 2500 -   -   -    -    -    -    -
2800 0   76  135 240 550 1250 1900 2900 -   -   -    -    -    -    -
3150 0   76  135 240 580 1400 2100 3200 -   -   -    -    -    -    -
"""

LARGEST_SIZE = 3150


class _NotInTheStandard(Exception):
    pass


class _Table:
    def __init__(self, text: str) -> None:
        heading, *self._rows = (line.split() for line in text.strip().splitlines())
        self.columns = {name: place for place, name in enumerate(heading) if place}

    def at(self, column: str, size: Fraction) -> Fraction:
        row = next(row for row in self._rows if size <= int(row[0]))
        if column not in self.columns or row[self.columns[column]] == "-":
            raise _NotInTheStandard
        return Fraction(row[self.columns[column]])


_grades, _below, _above = _Table(_GRADES), _Table(_BELOW), _Table(_ABOVE)
_LETTERS = {*filter(str.isalpha, _below.columns), *_above.columns, "j", "js"}


def check_class(letters: str, grade: str) -> None:
    if letters.lower() not in _LETTERS or not (letters.islower() or letters.isupper()):
        raise Error(
            f"ISO 286 has no letter {letters!r}. Capitals are for holes, small letters for shafts."
        )
    if grade not in _grades.columns:
        raise Error(f"ISO 286 has no grade {grade}. Its grades are 01, 0 and 1 to 18.")


def deviations(letters: str, grade: str, size: Fraction) -> tuple[Fraction, Fraction]:
    """The lower and the upper deviation in mm, at a size in mm."""
    check_class(letters, grade)
    if not 0 < size <= LARGEST_SIZE:
        raise Error(
            f"ISO 286 is for sizes above 0 and up to {LARGEST_SIZE} mm, not {float(size):g}."
        )
    rank = -1 if grade == "01" else int(grade)
    try:
        if size <= 1 and (rank >= 14 or letters.lower() in ("a", "b")):
            raise _NotInTheStandard
        width = _grades.at(grade, size)
        if letters.lower() == "js":
            lower = -width / 2
        elif letters.islower():
            lower = _lower_of_shaft(letters, rank, size, width)
        else:
            lower = _upper_of_hole(letters.lower(), rank, size, width) - width
    except _NotInTheStandard:
        raise Error(f"ISO 286 does not define {letters}{grade} at {float(size):g} mm.") from None
    return lower / 1000, (lower + width) / 1000


def _lower_of_shaft(letters: str, rank: int, size: Fraction, width: Fraction) -> Fraction:
    if letters == "j":
        return -_below.at("j6" if rank == 5 else f"j{rank}", size)
    if letters in _below.columns:
        return -_below.at(letters, size) - width
    return Fraction(0) if letters == "k" and not 4 <= rank <= 7 else _above.at(letters, size)


def _upper_of_hole(letters: str, rank: int, size: Fraction, width: Fraction) -> Fraction:
    if letters == "j":
        return _below.at(f"J{rank}", size)
    if letters in _below.columns:
        return _below.at(letters, size) + width
    mirrored = -_above.at(letters, size)
    if rank > 8 and ((letters == "k" and size > 3) or (letters == "n" and size <= 1)):
        raise _NotInTheStandard
    if not 3 < size <= 500:
        return mirrored
    if rank > (8 if letters in ("k", "m", "n") else 7):
        return Fraction(0) if letters == "n" else mirrored
    if rank < 3:
        raise _NotInTheStandard
    if (letters, rank) == ("m", 6) and 250 < size <= 315:
        return Fraction(-9)  # the standard's one exception
    # So that the hole fits an h shaft of the next finer grade as its mirror image fits an H hole.
    return mirrored + width - _grades.at(str(rank - 1), size)
