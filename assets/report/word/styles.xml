<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{#- Lengths are in twentieths of a point, sizes in half-points. The schema fixes the order within w:pPr. #}
{%- macro style(id, name, base="Normal", next="", is_own=true, size=0, bold=false, italic=false) %}
  <w:style w:type="paragraph"{% if is_own %} w:customStyle="1"{% endif %} w:styleId="{{ id }}">
    <w:name w:val="{{ t('report.style.' ~ name, lang) if is_own else name }}"/><w:basedOn w:val="{{ base }}"/>{% if next %}<w:next w:val="{{ next }}"/>{% endif %}<w:qFormat/>
    <w:pPr>{{ caller() }}</w:pPr>
    <w:rPr>{% if bold %}<w:b/><w:bCs/>{% endif %}{% if italic %}<w:i/><w:iCs/>{% endif %}{% if size %}<w:sz w:val="{{ size }}"/><w:szCs w:val="{{ size }}"/>{% endif %}</w:rPr>
  </w:style>
{%- endmacro %}
{%- macro margins(side) %}<w:tblCellMar><w:top w:w="28" w:type="dxa"/><w:left w:w="{{ side }}" w:type="dxa"/><w:bottom w:w="28" w:type="dxa"/><w:right w:w="{{ side }}" w:type="dxa"/></w:tblCellMar>{% endmacro %}
<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  <w:docDefaults>
    <w:rPrDefault><w:rPr>
      <w:rFonts w:ascii="Times New Roman" w:eastAsia="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>
      <w:sz w:val="28"/><w:szCs w:val="28"/><w:lang w:val="{{ 'ru-RU' if lang == 'ru' else 'en-GB' }}"/>
    </w:rPr></w:rPrDefault>
    <w:pPrDefault/>
  </w:docDefaults>
  <w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/><w:pPr><w:widowControl/></w:pPr></w:style>
  <w:style w:type="character" w:default="1" w:styleId="DefaultParagraphFont"><w:name w:val="Default Paragraph Font"/><w:semiHidden/></w:style>

  {%- call style("BodyText", "Body Text", is_own=false) %}<w:spacing w:line="360" w:lineRule="auto"/><w:ind w:firstLine="709"/><w:jc w:val="both"/>{% endcall %}
  {%- call style("Heading1", "heading 1", next="BodyText", is_own=false, bold=true) %}<w:keepNext/><w:keepLines/><w:numPr><w:numId w:val="1"/></w:numPr><w:spacing w:before="280" w:after="200"/><w:outlineLvl w:val="0"/>{% endcall %}
  {%- call style("Heading2", "heading 2", next="BodyText", is_own=false, bold=true) %}<w:keepNext/><w:keepLines/><w:numPr><w:ilvl w:val="1"/><w:numId w:val="1"/></w:numPr><w:spacing w:before="200" w:after="160"/><w:outlineLvl w:val="1"/>{% endcall %}
  {%- call style("ListBullet", "List Bullet", "BodyText", is_own=false) %}<w:numPr><w:numId w:val="3"/></w:numPr>{% endcall %}
  {%- call style("Title", "Title", next="BodyText", is_own=false, size=32, bold=true) %}<w:spacing w:before="240" w:after="240"/><w:jc w:val="center"/>{% endcall %}
  {%- call style("Header", "header", is_own=false, size=24, bold=true) %}<w:jc w:val="right"/>{% endcall %}
  {%- call style("Footer", "footer", is_own=false, size=24) %}<w:jc w:val="center"/>{% endcall %}

  {%- call style("Cover", "cover") %}<w:spacing w:after="120"/><w:jc w:val="center"/>{% endcall %}
  {%- call style("CoverTitle", "cover_title", "Cover", size=36, bold=true) %}<w:spacing w:before="2200"/>{% endcall %}
  {%- call style("CoverEnd", "cover_end", "Cover") %}<w:spacing w:after="1400"/>{% endcall %}
  {%- call style("Signer", "signer") %}<w:spacing w:before="240"/>{% endcall %}

  {%- call style("Equation", "equation", next="BodyText") %}<w:keepLines/><w:spacing w:before="60" w:after="180"/><w:jc w:val="center"/>{% endcall %}
  {%- call style("Note", "note", "BodyText", size=24) %}<w:spacing w:after="160" w:line="276" w:lineRule="auto"/>{% endcall %}
  {%- call style("Warning", "warning", size=24) %}<w:keepLines/><w:pBdr><w:left w:val="single" w:sz="18" w:space="6" w:color="000000"/></w:pBdr><w:spacing w:before="80" w:after="160"/><w:ind w:left="170"/>{% endcall %}
  {%- call style("Verdict", "verdict", "BodyText", "BodyText", bold=true) %}<w:keepLines/>{% endcall %}
  {%- call style("Question", "question", "BodyText", "BodyText", italic=true) %}<w:keepNext/><w:keepLines/><w:numPr><w:numId w:val="2"/></w:numPr><w:spacing w:before="120"/>{% endcall %}
  {%- call style("Ruled", "ruled") %}<w:tabs><w:tab w:val="right" w:leader="underscore" w:pos="9354"/></w:tabs><w:spacing w:line="360" w:lineRule="auto"/>{% endcall %}

  {%- call style("Figure", "figure") %}<w:keepNext/><w:spacing w:before="120" w:after="60"/><w:jc w:val="center"/>{% endcall %}
  {%- call style("Legend", "legend", size=24) %}<w:keepNext/><w:keepLines/><w:spacing w:after="80"/><w:jc w:val="center"/>{% endcall %}
  {%- call style("Caption", "caption", next="BodyText", is_own=false) %}<w:keepLines/><w:spacing w:after="240"/><w:jc w:val="center"/>{% endcall %}
  {%- call style("SmallCaption", "small_caption", "Caption", size=24) %}<w:spacing w:after="140"/>{% endcall %}
  {%- call style("TableCaption", "table_caption", "Caption") %}<w:keepNext/><w:spacing w:before="120" w:after="80"/><w:jc w:val="left"/>{% endcall %}
  {%- call style("Cell", "cell", size=24) %}{% endcall %}
  {%- call style("CellCentre", "cell_centre", "Cell") %}<w:jc w:val="center"/>{% endcall %}
  {%- call style("DenseCell", "dense_cell", "Cell", size=20) %}{% endcall %}
  {%- call style("DenseCellCentre", "dense_cell_centre", "DenseCell") %}<w:jc w:val="center"/>{% endcall %}
  {%- call style("TableEnd", "table_end", next="BodyText") %}<w:spacing w:line="200" w:lineRule="exact"/>{% endcall %}

  <w:style w:type="table" w:default="1" w:styleId="TableNormal"><w:name w:val="Normal Table"/><w:semiHidden/><w:tblPr><w:tblInd w:w="0" w:type="dxa"/>{{ margins(108) }}</w:tblPr></w:style>
  <w:style w:type="table" w:customStyle="1" w:styleId="Layout"><w:name w:val="{{ t('report.style.layout', lang) }}"/><w:basedOn w:val="TableNormal"/><w:tblPr>{{ margins(57) }}</w:tblPr></w:style>
  <w:style w:type="table" w:styleId="TableGrid"><w:name w:val="Table Grid"/><w:basedOn w:val="TableNormal"/>
    <w:tblPr>
      <w:tblBorders>{% for side in ["top", "left", "bottom", "right", "insideH", "insideV"] %}<w:{{ side }} w:val="single" w:sz="4" w:space="0" w:color="auto"/>{% endfor %}</w:tblBorders>
      {{- margins(85) }}
    </w:tblPr>
  </w:style>
</w:styles>
