"""Colours that stay apart under colour blindness, shared by the pages and the saved figures."""

# From empty to full. Lightness falls all the way, so that the order survives in grey.
BATTERY = ("#ffc20a", "#f0701a", "#b83a73", "#5c3799", "#12306b")

# Okabe and Ito's set. Lines also differ in dashes or markers.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1b2430")

COLOURS = {
    "ink": "#1b2430",
    "faint": "#566070",
    "rule": "#dde2e8",
    "ground": "#ffffff",
    "covered": "#d5e8f6",
    "unheard": "#f6dcc3",
    "obstacle": "#6b7480",
    "low": "#c3c9d1",
    "importance": "#009e73",
    "route": "#0072b2",
    "before": "#e69f00",
    "after": "#0072b2",
}
