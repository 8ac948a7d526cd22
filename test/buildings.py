"""Generated office floors: rooms with a door and a pillar each, on both sides of corridors."""

import numpy as np
import shapely


def office_floor(seed, rooms_across=8, wings=1):
    """Return a scenario's `field`. Each wing is a corridor between two rows of rooms."""
    rng = np.random.default_rng(seed)
    depth, corridor, wall = rng.uniform(4, 6), rng.uniform(1.6, 2.6), 0.15
    sides = np.r_[0, np.cumsum(rng.uniform(3, 5.5, rooms_across))]
    wing = 2 * depth + corridor
    west = -corridor if wings > 1 else 0.0  # a hall there joins the wings
    boxes = []
    for south in wing * np.arange(wings):
        if south:
            boxes.append((0, south - wall / 2, sides[-1], south + wall / 2))
        for back, front in ((south, south + depth), (south + wing, south + depth + corridor)):
            for left, right in zip(sides[:-1], sides[1:], strict=True):
                door = rng.uniform(left + 0.3, right - 1.3)
                boxes.append((left, front - wall / 2, door, front + wall / 2))
                boxes.append((door + 1, front - wall / 2, right, front + wall / 2))
                if left > west:
                    boxes.append((left - wall / 2, back, left + wall / 2, front))
                x = rng.uniform(left + 1, right - 1.6)
                y = rng.uniform(min(back, front) + 1, max(back, front) - 1.6)
                boxes.append((x, y, x + 0.6, y + 0.6))
    outline = shapely.box(west, 0, sides[-1], wings * wing)
    return {
        "polygon": _corners(outline),
        "obstacles": [_corners(shapely.box(*box)) for box in boxes],
        "resolution": 0.25,
    }, [west + 1.0, round(depth + corridor / 2, 2)]


def offices(seed, rooms_across=8, wings=1, per_room=1.25, **sensors):
    """Return a scenario's keys for such a floor, with walls that block sight."""
    field, sink = office_floor(seed, rooms_across, wings)
    count = round(2 * rooms_across * wings * per_room)
    return {
        "seed": seed,
        "field": field,
        "sink": sink,
        "sensors": [{"count": count, "sensing_range": 4, **sensors}],
        "sensing": {"walls": "block"},
        "radio": {"range": 15},
        "robot": {},
    }


def _corners(polygon):
    return np.round(polygon.exterior.coords[:-1], 3).tolist()
