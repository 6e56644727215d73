<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{%- from "word/text.xml" import paragraph %}
<w:hdr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">{{ paragraph("Header", cover.stamp if cover and cover.stamp else "") }}</w:hdr>
