"""Signatures of a seal. These modules load cryptography, so they are imported only where one is made or met."""
