"""What a straight, unpaced line turns out when its times vary."""
