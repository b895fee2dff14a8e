"""The formats of the Canad, MMCF and TNTP collections."""
