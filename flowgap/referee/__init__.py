"""The checker of certificates. It recomputes a lower bound from saved multipliers, in exact integers.

It shares no code with the methods that find bounds, and it compiles nothing. To review a certificate, read `claim.py`,
`given.py` and `shop.py`, and then the file of the certificate's kind. Each of those files opens with its proof.
"""
