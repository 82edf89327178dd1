"""A part as features in nominal dimensions, and the blank that they lay out.

Each plate has coordinates of its own, with z as in the blank. A wall's x runs from its left end
to its right, as seen from the top of its parent looking outwards; y runs from the corner that its
length is measured from to its tip.
"""
