"""The formats of SNDlib, the library of telecom network design problems."""
