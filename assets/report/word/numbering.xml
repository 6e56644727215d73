<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{%- macro level(depth, style, pattern, format="decimal") %}
    <w:lvl w:ilvl="{{ depth }}"><w:start w:val="1"/><w:numFmt w:val="{{ format }}"/><w:pStyle w:val="{{ style }}"/><w:suff w:val="space"/><w:lvlText w:val="{{ pattern }}"/><w:lvlJc w:val="left"/><w:pPr><w:ind w:left="0" w:firstLine="709"/></w:pPr></w:lvl>
{%- endmacro %}
<w:numbering xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  <w:abstractNum w:abstractNumId="1">
    <w:multiLevelType w:val="multilevel"/>
    {{- level(0, "Heading1", "%1") }}
    {{- level(1, "Heading2", "%1.%2") }}
  </w:abstractNum>
  <w:abstractNum w:abstractNumId="2">
    <w:multiLevelType w:val="singleLevel"/>
    {{- level(0, "Question", "%1.") }}
  </w:abstractNum>
  <w:abstractNum w:abstractNumId="3">
    <w:multiLevelType w:val="singleLevel"/>
    {{- level(0, "ListBullet", "–", "bullet") }}
  </w:abstractNum>
  <w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>
  <w:num w:numId="2"><w:abstractNumId w:val="2"/></w:num>
  <w:num w:numId="3"><w:abstractNumId w:val="3"/></w:num>
</w:numbering>
