"""The kernel of `improve` on lines where a workstation is valid as soon as its times fit."""
