"""The LIGNUM tree and its physiology. Arrays in, arrays out; it knows no grammar and no file.

Units are metres, kilograms of carbon, seconds, radians and moles of photons, with temperature in
°C. The x axis points east, y north and z up.
"""
