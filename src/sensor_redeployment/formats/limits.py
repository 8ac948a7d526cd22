"""The sizes past which input is refused. docs/scenario.md lists them."""

SENSORS = 200_000
GRID_PIXELS = 25_000_000  # over the field's bounding box
IMAGE_PIXELS = 64_000_000
TRACED_CORNERS = 1_000_000  # of the pixels along a map's walls
FIELD_CORNERS = 10_000  # after a map or GeoJSON outline is simplified
SOLID_SPECKS = 10_000  # on a map; their corners are not counted above
TEXT_BYTES = 32 * 2**20  # position and GeoJSON files
IMAGE_BYTES = 256 * 2**20
YAML_BYTES = 4 * 2**20
YAML_VALUES = 250_000  # with every alias written out
YAML_DEPTH = 32
COORDINATE = 1e8  # m from the origin
LISTED_PROBLEMS = 10  # of one kind; the rest are counted
