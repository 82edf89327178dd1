"""What goes to the shop floor: the set-up sheet as HTML, and the same program as CSV."""

from freecad_bendplan.exchange.setup_sheet.page import setup_sheet_html, write_setup_sheet
from freecad_bendplan.exchange.setup_sheet.program import write_program_csv

__all__ = ["setup_sheet_html", "write_program_csv", "write_setup_sheet"]
