<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{%- from "word/text.xml" import field, paragraph, rich, run, styled %}

{#- The number is Word's own counter, and the text refers to the bookmark around it. #}
{%- macro caption(style, target, item, kept=false) -%}
  {%- set name, id = t("report." ~ target, lang), 2 * item.number + (1 if target == "table" else 0) -%}
  <w:p>{{ styled(style, kept) }}{{ run(name ~ " ") }}<w:bookmarkStart w:id="{{ id }}" w:name="{{ target }}_{{ item.number }}"/>{{ field("SEQ " ~ name ~ " \\* ARABIC", item.number) }}<w:bookmarkEnd w:id="{{ id }}"/>{{ run(" — ") }}{{ rich(item.caption) }}</w:p>
{%- endmacro %}

{%- macro figure(item, kept=false) -%}
  <w:p>{{ styled("Figure") }}{{ item.markup | safe }}</w:p>
  {%- if item.legend %}{{ paragraph("Legend", item.legend) }}{% endif %}
  {{- caption("SmallCaption" if item.small else "Caption", "figure", item, kept) }}
{%- endmacro %}

{%- macro grid(style, widths, layout="fixed") -%}
  <w:tblPr><w:tblStyle w:val="{{ style }}"/><w:tblW w:w="{{ widths | sum }}" w:type="dxa"/><w:tblLayout w:type="{{ layout }}"/></w:tblPr>
  <w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ width }}"/>{% endfor %}</w:tblGrid>
{%- endmacro %}

{%- macro cell(width, align="center") -%}
  <w:tcPr><w:tcW w:w="{{ width }}" w:type="dxa"/><w:vAlign w:val="{{ align }}"/></w:tcPr>
{%- endmacro %}

{#- Ruled lines, for what was not typed and will be written by hand. #}
{%- macro ruled(count, kept=false) -%}
  {%- for _ in range(count) %}<w:p>{{ styled("Ruled", kept or not loop.last) }}<w:r><w:tab/></w:r></w:p>{% endfor -%}
{%- endmacro %}

{%- macro page(is_title) -%}
  <w:sectPr>
    <w:headerReference w:type="default" r:id="header"/>
    <w:footerReference w:type="default" r:id="{{ 'titleFooter' if is_title else 'footer' }}"/>
    <w:pgSz w:w="11906" w:h="16838"/>
    <w:pgMar w:top="1134" w:right="851" w:bottom="1134" w:left="1701" w:header="567" w:footer="{{ 1134 if is_title else 567 }}" w:gutter="0"/>
  </w:sectPr>
{%- endmacro %}
<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"
  xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"
  xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"
  xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing"
  xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main"
  xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture">
<w:body>
{%- if cover %}
  {%- for line in cover.institution %}{{ paragraph("Cover", line) }}{% else %}{{ ruled(2) }}{% endfor %}
  {{ paragraph("CoverTitle", t("report.cover.report", lang)) }}
  {{ paragraph("Cover", t("report.cover.on_lab", lang)) }}
  {{ paragraph("Title", cover.subject) }}
  {%- for line in cover.details %}{{ paragraph("CoverEnd" if loop.last else "Cover", line) }}{% endfor %}
  {%- set widths = [3700, 2100, 3554] %}
  <w:tbl>{{ grid("Layout", widths) }}
    {%- for role, name in cover.signers %}
    <w:tr>
      {%- for text in [role, "_" * 13, name] %}<w:tc>{{ cell(widths[loop.index0], "bottom") }}{{ paragraph("Signer", text) }}</w:tc>{% endfor -%}
    </w:tr>
    {%- endfor %}
  </w:tbl>
  <w:p><w:pPr><w:pStyle w:val="TableEnd"/>{{ page(true) }}</w:pPr></w:p>
{%- else %}
  {{ paragraph("Title", title) }}
{%- endif %}
{%- for part in parts %}
  {#- The last three parts stay together, so that the last page is never nearly empty. #}
  {%- set is_kept = loop.revindex in [2, 3] %}
  {%- if part.kind == "heading" %}
  {{ paragraph("Heading1", part.text) }}
  {%- elif part.kind == "subheading" %}
  {{ paragraph("Heading2", part.text) }}
  {%- elif part.kind == "paragraph" %}
  {{ paragraph("BodyText", part.text, is_kept) }}
  {%- elif part.kind == "list" %}
  {% for entry in part.entries %}{{ paragraph("ListBullet", entry) }}{% endfor %}
  {%- elif part.kind == "reference" %}
  <w:p>{{ styled("BodyText", true) }}
    {%- for it in part.mentions %}{{ field("REF " ~ it.target ~ "_" ~ it.text ~ " \\h \\* MERGEFORMAT", it.text) if it.target else run(it.text) }}{% endfor -%}
  </w:p>
  {%- elif part.kind == "quotation" %}
  {% for line in part.lines %}{{ paragraph("BodyText", line) }}{% else %}{{ ruled(6) }}{% endfor %}
  {%- elif part.kind == "question" %}
  {{ paragraph("Question", part.text) }}
  {%- for line in part.lines %}{{ paragraph("BodyText", line, is_kept) }}{% else %}{{ ruled(3, is_kept) }}{% endfor %}
  {%- elif part.kind == "notice" and part.tone in ["warning", "bad"] %}
  {{ paragraph("Warning", part.text) }}
  {%- elif part.kind == "notice" %}
  <w:p>{{ styled("Note", is_kept) }}{{ run(t("report.note", lang) ~ " — ") }}{{ rich(part.text) }}</w:p>
  {%- elif part.kind == "step" %}
  <w:p>{{ styled("BodyText", true) }}{{ rich(part.label) }}{{ run(":") }}</w:p>
  {%- for line in part.math %}
  <w:p>{{ styled("Equation", is_kept or not loop.last) }}<m:oMathPara>{{ line | safe }}</m:oMathPara></w:p>
  {%- endfor %}
  {%- elif part.kind == "table" %}
  {%- set widths, size = part.columns.widths, "Dense" if part.columns.is_dense else "" %}
  {{ caption("TableCaption", "table", part) }}
  <w:tbl>{{ grid("TableGrid", widths, "autofit") }}
    <w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>
      {%- for text in part.headings %}<w:tc>{{ cell(widths[loop.index0]) }}{{ paragraph(size ~ "CellCentre", text, true) }}</w:tc>{% endfor -%}
    </w:tr>
    {#- A short table is never split, and a long one leaves no lone row on either page. #}
    {%- for row in part.rows %}{% set kept = not loop.last and (loop.length <= 6 or loop.first or loop.revindex == 2) %}
    <w:tr><w:trPr><w:cantSplit/></w:trPr>
      {%- for text in row %}<w:tc>{{ cell(widths[loop.index0]) }}{{ paragraph(size ~ ("CellCentre" if part.numeric[loop.index0] else "Cell"), text, kept) }}</w:tc>{% endfor -%}
    </w:tr>
    {%- endfor %}
  </w:tbl>{{ paragraph("TableEnd", "") }}
  {%- elif part.kind == "figures" and part.figures | length == 1 %}
  {{ figure(part.figures[0], is_kept) }}
  {%- elif part.kind == "figures" %}
  <w:tbl>{{ grid("Layout", [4677, 4677]) }}
    <w:tr><w:trPr><w:cantSplit/></w:trPr>{% for item in part.figures %}<w:tc>{{ cell(4677, "top") }}{{ figure(item) }}</w:tc>{% endfor %}</w:tr>
  </w:tbl>{{ paragraph("TableEnd", "") }}
  {%- elif part.kind == "verdict" %}
  {{ paragraph("Verdict", part.text, is_kept) }}
  {%- for advice in part.advice %}{{ paragraph("BodyText", advice) }}{% endfor %}
  {%- endif %}
{%- endfor %}
  {{ page(false) }}
</w:body>
</w:document>
