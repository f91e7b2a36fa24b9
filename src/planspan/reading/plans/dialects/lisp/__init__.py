"""SHOP2 and SHOP3: what they print, what they return, and the Lisp session around both."""
