//! What a front end asks while the user types.

use serde_json::json;

use super::client::Kernel;

#[tokio::test]
async fn positions_count_code_points() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    client.run("## Doubles.\nθ_twice(x) = 2*x").await;
    let (reply, _) = client.request("complete_request", json!({ "code": "\"𝔻\"; θ_t + 1", "cursor_pos": 8 })).await;
    assert_eq!(
        reply,
        json!({ "status": "ok", "matches": ["θ_twice"], "cursor_start": 5, "cursor_end": 8, "metadata": {} })
    );
    let (reply, _) = client.request("complete_request", json!({ "code": "2\\pi", "cursor_pos": 99 })).await;
    assert_eq!(
        (&reply["matches"][0], &reply["cursor_start"], &reply["cursor_end"]),
        (&json!("π"), &json!(1), &json!(4))
    );

    let (reply, _) = client.request("inspect_request", json!({ "code": "\"𝔻𝔻𝔻\"; θ_twice(1", "cursor_pos": 9 })).await;
    assert!(reply["found"] == true && reply["data"]["text/plain"].as_str().unwrap().contains("Doubles."), "{reply}");
    let (reply, _) = client.request("inspect_request", json!({ "code": "missing", "cursor_pos": 2 })).await;
    assert_eq!(reply, json!({ "status": "ok", "found": false, "data": {}, "metadata": {} }));
}

#[tokio::test]
async fn unfinished_code_is_told_from_wrong_code() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    let deep = "(".repeat(100_000) + "]";
    for (code, status) in
        [("", "complete"), ("?sin", "complete"), ("f(1)", "complete"), ("f(1]", "invalid"), (&deep, "invalid")]
    {
        assert_eq!(client.request("is_complete_request", json!({ "code": code })).await.0, json!({ "status": status }));
    }
    let unfinished =
        [("f(1,", 2), ("for k in 1:3\n  a = k", 2), ("for k in 1:3\n  if k > 1\n", 4), ("if true\n  1\nelse", 2)];
    for (code, spaces) in unfinished {
        let (reply, _) = client.request("is_complete_request", json!({ "code": code })).await;
        assert_eq!(reply, json!({ "status": "incomplete", "indent": " ".repeat(spaces) }), "{code}");
    }
}

#[tokio::test]
async fn the_kernel_describes_itself_and_has_no_comms() {
    let kernel = Kernel::start();
    let mut client = kernel.client().await;
    let (info, _) = client.request("kernel_info_request", json!({})).await;
    assert_eq!((&info["protocol_version"], &info["language_info"]["name"]), (&json!("5.3"), &json!("koebe")));
    assert_eq!(client.request("comm_info_request", json!({})).await.0, json!({ "status": "ok", "comms": {} }));
    let id = client.shell.send("comm_open", json!({ "comm_id": "c", "target_name": "widget", "data": {} })).await;
    let outputs = client.outputs(&id).await;
    assert!(outputs[0].kind == "comm_close" && outputs[0].content["comm_id"] == "c");
}
