import { render } from "preact";

import { App } from "./page/App";
import "uplot/dist/uPlot.min.css";
import "./styles/theme.css";
import "./styles/page.css";
import "./styles/runs.css";
import "./styles/run.css";
import "./styles/map.css";
import "./styles/charts.css";

render(<App />, document.getElementById("app") ?? document.body);
