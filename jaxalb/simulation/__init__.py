"""What an unpaced line turns out when its times vary."""
