<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<w:fonts xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  {%- for name in ["Times New Roman", "Cambria Math"] %}
  <w:font w:name="{{ name }}"><w:charset w:val="CC"/><w:family w:val="roman"/><w:pitch w:val="variable"/></w:font>
  {%- endfor %}
</w:fonts>
