"""From people's files to recordings.

A reader in ``formats`` turns a file into a ``Table`` of what the file states, and guesses nothing
about its meaning. ``axes`` and ``roles`` work out the rest, ``interpret`` builds the recording, and
``folders`` joins many. Every doubt is settled, noted or asked through ``doubts.Reading``.
"""
