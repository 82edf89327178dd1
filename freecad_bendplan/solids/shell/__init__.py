"""A sheet part's skin, built face by face with its edges shared from the start.

Nothing is sewn or fused, so faces that touch stay apart and the time grows only with the count
of faces. ``brep`` writes the kernel's own format, ``layer`` places a piece of the blank in
space, and ``sheet_shell`` gives each piece its faces.
"""
