<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{#- What Word offers for anything that the student adds. The schema wants three of each kind of style. #}
{%- macro fill() %}<a:solidFill><a:schemeClr val="phClr"/></a:solidFill>{% endmacro %}
<a:theme xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" name="udm">
  <a:themeElements>
    <a:clrScheme name="udm">
      {%- for role, colour in [["dk1", "000000"], ["lt1", "FFFFFF"], ["dk2", "222830"], ["lt2", "E2E5E9"], ["accent1", "0062A3"], ["accent2", "D05500"],
        ["accent3", "008A64"], ["accent4", "A84D8F"], ["accent5", "B88600"], ["accent6", "555D68"], ["hlink", "0062A3"], ["folHlink", "A84D8F"]] %}
      <a:{{ role }}><a:srgbClr val="{{ colour }}"/></a:{{ role }}>
      {%- endfor %}
    </a:clrScheme>
    <a:fontScheme name="udm">
      {%- for role in ["majorFont", "minorFont"] %}
      <a:{{ role }}><a:latin typeface="Times New Roman"/><a:ea typeface=""/><a:cs typeface=""/></a:{{ role }}>
      {%- endfor %}
    </a:fontScheme>
    <a:fmtScheme name="udm">
      <a:fillStyleLst>{% for _ in range(3) %}{{ fill() }}{% endfor %}</a:fillStyleLst>
      <a:lnStyleLst>{% for width in [6350, 12700, 19050] %}<a:ln w="{{ width }}">{{ fill() }}</a:ln>{% endfor %}</a:lnStyleLst>
      <a:effectStyleLst>{% for _ in range(3) %}<a:effectStyle><a:effectLst/></a:effectStyle>{% endfor %}</a:effectStyleLst>
      <a:bgFillStyleLst>{% for _ in range(3) %}{{ fill() }}{% endfor %}</a:bgFillStyleLst>
    </a:fmtScheme>
  </a:themeElements>
</a:theme>
