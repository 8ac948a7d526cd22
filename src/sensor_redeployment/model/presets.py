"""Radios that exist. docs/power.md gives the source of every figure."""

_IEEE_802_15_4 = 250_000  # bit/s at 2.4 GHz
_IEEE_802_11B = 1_000_000  # bit/s, the rate that reaches farthest
_ESP32_VOLTS = 3.3

PRESETS: dict[str, dict[str, float]] = {
    # Powers from Castalia's CC2420.txt, sending at 0 dBm. Frames and times from IEEE 802.15.4.
    "cc2420": {
        "send": 57.42e-3 / _IEEE_802_15_4,
        "receive": 62e-3 / _IEEE_802_15_4,
        "listen_power": 62e-3,
        "standby_power": 1.4e-3,
        "bit_rate": _IEEE_802_15_4,
        "message_bits": 8 * 100,  # a frame holds at most 116 bytes
        "header_bits": 8 * (6 + 9 + 2),  # preamble and length, short addresses, checksum
        "ack_bits": 8 * (6 + 5),
        # A mean backoff of 3.5 periods of 320 µs, the channel check, and two turnarounds.
        "access_time": 1632e-6,
        "retries": 3,
    },
    # Currents from Espressif's ESP-WROOM-32 manual, the upper ends. Frames from IEEE 802.11b.
    "esp32": {
        "send": 0.260 * _ESP32_VOLTS / _IEEE_802_11B,
        "receive": 0.090 * _ESP32_VOLTS / _IEEE_802_11B,
        "listen_power": 0.090 * _ESP32_VOLTS,
        "standby_power": 0.0008 * _ESP32_VOLTS,
        "bit_rate": _IEEE_802_11B,
        "header_bits": 192 + 8 * (28 + 8 + 20 + 8),  # long preamble, MAC, LLC, IPv4, UDP
        "ack_bits": 192 + 8 * 14,
        # DIFS, a mean backoff of 15.5 slots of 20 µs, and SIFS.
        "access_time": 370e-6,
        "retries": 6,
    },
    # Heinzelman, Chandrakasan and Balakrishnan (2002). The two amplifiers meet at 87.7 m.
    "first_order": {
        "send": 50e-9,
        "receive": 50e-9,
        "amplifier": 10e-12,
        "far_amplifier": 0.0013e-12,
    },
}
