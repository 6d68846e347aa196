<routes>
    <flow id="eastbound" from="east1" to="east4" begin="0" end="1800" vehsPerHour="600" departSpeed="max"/>
    <flow id="westbound" from="west1" to="west4" begin="0" end="1800" vehsPerHour="200" departSpeed="max"/>
    <flow id="to-station" from="east1" to="station-s-out" begin="0" end="1800" vehsPerHour="60" departSpeed="max"/>
    <flow id="to-church" from="west1" to="church-s-out" begin="0" end="1800" vehsPerHour="30" departSpeed="max"/>
    <flow id="mill-n" from="mill-n-in" to="mill-s-out" begin="0" end="1800" vehsPerHour="150" departSpeed="max"/>
    <flow id="mill-s" from="mill-s-in" to="mill-n-out" begin="0" end="1800" vehsPerHour="150" departSpeed="max"/>
    <flow id="church-n" from="church-n-in" to="church-s-out" begin="0" end="1800" vehsPerHour="250" departSpeed="max"/>
    <flow id="church-s" from="church-s-in" to="church-n-out" begin="0" end="1800" vehsPerHour="250" departSpeed="max"/>
    <flow id="station-n" from="station-n-in" to="station-s-out" begin="0" end="1800" vehsPerHour="120" departSpeed="max"/>
    <flow id="station-s" from="station-s-in" to="station-n-out" begin="0" end="1800" vehsPerHour="120" departSpeed="max"/>
</routes>
