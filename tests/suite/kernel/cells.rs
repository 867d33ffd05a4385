//! Running code.

use base64::Engine;
use serde_json::json;

use super::client::{Kernel, Message};

fn kinds(outputs: &[Message]) -> Vec<&str> {
    outputs.iter().map(|output| output.kind.as_str()).collect()
}

#[tokio::test]
async fn outputs_come_in_order_and_definitions_last() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    let (reply, outputs) = client.run("a = 6; print(\"π\")\n7*a\nplot(sin, domain(0, 1))").await;
    assert_eq!(reply, json!({ "status": "ok", "execution_count": 1, "payload": [], "user_expressions": {} }));
    assert_eq!(kinds(&outputs), ["stream", "execute_result", "display_data"]);
    assert_eq!(outputs[0].content, json!({ "name": "stdout", "text": "π\n" }));
    assert_eq!(outputs[1].content, json!({ "data": { "text/plain": "42" }, "metadata": {}, "execution_count": 1 }));
    let figure = |kind: &str| outputs[2].content["data"][kind].as_str().unwrap();
    assert!(base64::prelude::BASE64_STANDARD.decode(figure("image/png")).unwrap().starts_with(b"\x89PNG"));
    assert!(figure("image/svg+xml").contains("<svg") && !figure("text/plain").is_empty());

    assert_eq!(client.value("a").await, "6");
    assert_eq!(client.value("ans + a").await, "12");
    let (_, help) = client.run("?integrate").await;
    assert!(help[0].content["text"].as_str().unwrap().contains("integrate("));
    assert_eq!(client.run("exit").await.0["payload"][0]["source"], "ask_exit");
}

#[tokio::test]
async fn warnings_and_errors_point_at_the_cell() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    let (reply, outputs) = client.run("warn(\"careful\")").await;
    assert_eq!((&reply["status"], &outputs[0].content["name"]), (&json!("ok"), &json!("stderr")));
    assert!(outputs[0].content["text"].as_str().unwrap().starts_with("warning:"));

    client.run("f(k) = [1, 2][k]").await;
    let (reply, outputs) = client.run("b = 1\nf(3)").await;
    assert_eq!(
        (&reply["status"], &reply["execution_count"], kinds(&outputs)),
        (&json!("error"), &json!(3), vec!["error"])
    );
    for field in ["ename", "evalue", "traceback"] {
        assert!(!reply[field].is_null() && reply[field] == outputs[0].content[field]);
    }
    let traceback = reply["traceback"].to_string();
    assert!(traceback.contains("cell 2:1:") && traceback.contains("cell 3:2:1"), "{traceback}");
    assert_eq!(client.value("b").await, "1");
}

#[tokio::test]
async fn silent_code_and_expressions_leave_no_trace() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    client.run("10").await;
    let expressions = json!({ "good": "a + 1", "bad": "missing" });
    let request = json!({ "code": "a = 2; print(a); a", "silent": true, "user_expressions": expressions });
    let (reply, outputs) = client.request("execute_request", request).await;
    assert!(outputs.is_empty() && reply["execution_count"] == 1);
    let values = &reply["user_expressions"];
    assert_eq!(values["good"], json!({ "status": "ok", "data": { "text/plain": "3" }, "metadata": {} }));
    assert_eq!(values["bad"]["status"], "error");

    let (reply, outputs) = client.request("execute_request", json!({ "code": "ans", "store_history": false })).await;
    assert_eq!((&reply["execution_count"], &outputs[1].content["data"]["text/plain"]), (&json!(1), &json!("10")));
    let (reply, outputs) = client.request("execute_request", json!({ "code": "1 +", "silent": true })).await;
    assert!(outputs.is_empty() && reply["status"] == "error");
}

#[tokio::test]
async fn a_failure_aborts_the_waiting_cells_unless_told_not_to() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    for (stop, status, value) in [(true, "aborted", "0"), (false, "ok", "1")] {
        let failing = json!({ "code": "n = 0; print(n); while true; end", "stop_on_error": stop });
        let failing = client.shell.send("execute_request", failing).await;
        let waiting = client.shell.send("execute_request", json!({ "code": "n = 1" })).await;
        let other = client.shell.send("kernel_info_request", json!({})).await;
        while client.hear(&failing).await.kind != "stream" {}
        client.control.ask("interrupt_request", json!({})).await;
        assert_eq!(client.shell.reply(&failing).await["status"], "error");
        assert_eq!(client.shell.reply(&waiting).await["status"], status);
        assert_eq!(client.outputs(&waiting).await.is_empty(), stop);
        assert_eq!(client.shell.reply(&other).await["status"], "ok");
        assert_eq!(client.value("n").await, value);
    }
}

#[tokio::test]
async fn history_is_given_by_tail_range_and_search() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    for code in ["1 + 2", "a = 4", "1 + 2", "a*a"] {
        client.run(code).await;
    }
    let cases = [
        (json!({ "hist_access_type": "tail", "n": 2 }), json!([[1, 3, "1 + 2"], [1, 4, "a*a"]])),
        (json!({ "hist_access_type": "tail", "n": 1, "output": true }), json!([[1, 4, ["a*a", "16"]]])),
        (json!({ "hist_access_type": "range", "session": 0, "start": 2, "stop": 3 }), json!([[1, 2, "a = 4"]])),
        (json!({ "hist_access_type": "range", "session": -1, "start": 1 }), json!([])),
        (json!({ "hist_access_type": "search", "pattern": "1 ?*" }), json!([[1, 1, "1 + 2"], [1, 3, "1 + 2"]])),
        (json!({ "hist_access_type": "search", "pattern": "*2", "unique": true }), json!([[1, 3, "1 + 2"]])),
    ];
    for (request, expected) in cases {
        assert_eq!(client.request("history_request", request).await.0["history"], expected);
    }
}
