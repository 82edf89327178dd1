"""Finding flanges, bends and faces again after the model was edited.

Where there is doubt nothing is found: the user is then asked, which is better than a guess.
"""
