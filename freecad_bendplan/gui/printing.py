"""The set-up sheet on paper and as PDF.

Qt's rich text lays it out: FreeCAD's bundles do not all have a web engine.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any, Iterator

from freecad_bendplan.exchange.output import whole_file
from freecad_bendplan.exchange.setup_sheet import setup_sheet_html
from freecad_bendplan.gui.qt import Qt, QtCore, QtGui, QtSvg, translate
from freecad_bendplan.planning.planned import Planned

# The sheet is laid out in CSS pixels on a page of this width, whatever the paper.
_PAGE_WIDTH = 700.0
_FOOTER = 22.0
_MARGIN_MM = 12.0
_DOTS_PER_PIXEL = 3
_SECTION_LEVEL = 2
# A section of up to this share of a page is kept whole; a longer one keeps so many pixels with
# its heading.
_KEPT_WHOLE = 0.7
_UNDER_HEADING = 120.0


class PrintedSheet:
    def __init__(self, planned: Planned, units: str) -> None:
        self._name = planned.name
        self._text = QtGui.QTextDocument()
        self._text.setDocumentMargin(0.0)
        # Laid out for no screen in particular, so that a point is always 4/3 of a pixel.
        self._device = QtGui.QImage(1, 1, QtGui.QImage.Format_RGB32)
        self._device.setDotsPerMeterX(round(96 / 0.0254))
        self._device.setDotsPerMeterY(round(96 / 0.0254))
        self._text.documentLayout().setPaintDevice(self._device)
        self._text.setUseDesignMetrics(True)
        self._pictures: dict[str, Any] = {}
        html = setup_sheet_html(planned, units=units, picture=self._embed)
        for name, picture in self._pictures.items():
            self._text.addResource(QtGui.QTextDocument.ImageResource, QtCore.QUrl(name), picture)
        self._text.setHtml(html)

    def paint(self, device: Any) -> None:
        """On a printer or a PDF writer."""
        scale = device.width() / _PAGE_WIDTH
        height = device.height() / scale - _FOOTER
        self._paginate(height)
        painter = QtGui.QPainter(device)
        painter.setRenderHint(QtGui.QPainter.SmoothPixmapTransform)
        painter.scale(scale, scale)
        for page in range(self._text.pageCount()):
            if page:
                device.newPage()
            self._paint_page(painter, QtCore.QRectF(0.0, page * height, _PAGE_WIDTH, height))
            self._paint_footer(painter, page, QtCore.QRectF(0.0, height, _PAGE_WIDTH, _FOOTER))
        painter.end()

    def _paginate(self, height: float) -> None:
        """Keep each section on one page if it fits one: rich text has no style for that."""
        text, headings = self._text, list(self._headings())
        text.setPageSize(QtCore.QSizeF(_PAGE_WIDTH, height))
        for heading in headings:
            _break_before(heading, QtGui.QTextFormat.PageBreak_Auto)
        for heading, following in zip(headings, [*headings[1:], None]):
            last = following.previous() if following else text.lastBlock()
            top = text.documentLayout().blockBoundingRect(heading).top()
            bottom = text.documentLayout().blockBoundingRect(last).bottom()
            is_short = bottom - top < _KEPT_WHOLE * height
            kept = bottom if is_short else top + _UNDER_HEADING
            if top // height != kept // height:
                _break_before(heading, QtGui.QTextFormat.PageBreak_AlwaysBefore)

    def _headings(self) -> Iterator[Any]:
        block = self._text.begin()
        while block.isValid():
            if block.blockFormat().headingLevel() == _SECTION_LEVEL:
                yield block
            block = block.next()

    def _paint_page(self, painter: Any, part: Any) -> None:
        painter.save()
        painter.translate(0.0, -part.top())
        painter.setClipRect(part)
        context = QtGui.QAbstractTextDocumentLayout.PaintContext()
        context.clip = part
        # A dark theme's text would be white on white.
        context.palette = QtGui.QPalette(QtGui.QColor("white"))
        self._text.documentLayout().draw(painter, context)
        painter.restore()

    def _paint_footer(self, painter: Any, page: int, room: Any) -> None:
        font = QtGui.QFont(self._text.defaultFont())
        font.setPixelSize(10)
        painter.setFont(font)
        painter.setPen(QtGui.QColor("#555555"))
        text = translate("BendPlan", "{name}, page {page} of {pages}")
        text = text.format(name=self._name, page=page + 1, pages=self._text.pageCount())
        painter.drawText(room, text, QtGui.QTextOption(Qt.AlignRight | Qt.AlignBottom))

    def _embed(self, svg: str, width: int, height: int) -> str:
        size = QtCore.QSize(width * _DOTS_PER_PIXEL, height * _DOTS_PER_PIXEL)
        picture = QtGui.QImage(size, QtGui.QImage.Format_RGB32)
        picture.fill(Qt.white)
        painter = QtGui.QPainter(picture)
        QtSvg.QSvgRenderer(QtCore.QByteArray(svg.encode())).render(painter)
        painter.end()
        name = f"picture{len(self._pictures)}"
        self._pictures[name] = picture
        return f'<img src="{name}" width="{width}" height="{height}">'


def _break_before(block: Any, policy: Any) -> None:
    style = block.blockFormat()
    style.setPageBreakPolicy(policy)
    QtGui.QTextCursor(block).setBlockFormat(style)


def set_paper(device: Any, units: str) -> None:
    """Letter for a sheet in inches, else A4."""
    size = QtGui.QPageSize(QtGui.QPageSize.A4 if units == "mm" else QtGui.QPageSize.Letter)
    margins, layouts = QtCore.QMarginsF(*[_MARGIN_MM] * 4), QtGui.QPageLayout
    device.setPageLayout(layouts(size, layouts.Portrait, margins, layouts.Millimeter))


def write_pdf(path: Path, planned: Planned, units: str) -> None:
    sheet = PrintedSheet(planned, units)
    with whole_file(path) as temporary:
        writer = QtGui.QPdfWriter(str(temporary))
        writer.setTitle(planned.name)
        writer.setCreator("BendPlan")
        set_paper(writer, units)
        sheet.paint(writer)
        # It holds its file open, which Windows would then refuse to rename.
        del writer
