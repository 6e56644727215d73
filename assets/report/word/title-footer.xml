<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{%- from "word/text.xml" import paragraph %}
<w:ftr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">{{ paragraph("Cover", cover.imprint if cover else "") }}</w:ftr>
