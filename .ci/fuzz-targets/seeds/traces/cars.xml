<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- <fcd-output.geo value="true"/> -->
<fcd-export>
<timestep time="0.00"><vehicle id="a" x="8.5" y="47.3" speed="3"><person id="a" x="8.5" y="47.3" z="1"/></vehicle></timestep>
<timestep time="00:00:01"><container id="c"/></timestep>
<timestep time="2"><vehicle id="a" x="8.51" y="47.3" speed="3"/></timestep>
</fcd-export>
