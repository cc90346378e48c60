use eulerstab_io::*;
use ndarray::array;

const POINTS: [f64; 4] = [-1.5, 0.0, 0.25, 2.0];
const VALUES: [f64; 4] = [0.125, 1.0, 0.5, -0.375];

fn read(text: &str) -> Result<Columns, ArrayError> {
    Columns::from_bytes(text.as_bytes(), None)
}

#[test]
fn every_layout_of_text_gives_the_same_profile() {
    for text in [
        "-1.5 0.125\n0 1\n0.25 0.5\n2 -0.375\n",
        "y,U\r\n-1.5,0.125\r\n0,1\r\n0.25,0.5\r\n2,-0.375",
        "A jet\n\nz (m);u (m/s)\n2;-0,375\n0,25;0,5\n0;1\n-1,5;0,125\n",
        "# U r\n0.125 -1.5\n1 0\n0.5 0.25\n-0.375 2\n",
        ",y,u\n0,-1.5,0.125\n1,0,1\n2,0.25,0.5\n3,2,-0.375\n",
        ",0,1\n0,-1.5,0.125\n1,0,1\n2,0.25,0.5\n3,2,-0.375\n",
        "0,1\n-1.5,0.125\n0,1\n0.25,0.5\n2,-0.375\n",
        "y,U,remark\n-1.5,0.125,wall\n0,1,top\n0.25,0.5,ok\n2,-0.375,wall\n",
        "-1.5 0 0.25 2\n0.125 1 0.5 -0.375\n",
    ] {
        let found = read(text).unwrap();
        assert_eq!((found.coordinates, found.values), (POINTS.into(), VALUES.into()), "{text}");
    }
    let counted = read("0,1\n1,0.5\n2,0.25\n3,0\n").unwrap();
    assert_eq!((counted.coordinates, counted.values[0]), (vec![0.0, 1.0, 2.0, 3.0], 1.0));
}

#[test]
fn a_name_chooses_among_columns() {
    let text = "y,u,T\n0,5,8\n1,6,9\n2,7,7\n3,4,6\n";
    assert_eq!(read(text), Err(ArrayError::ArrayCount(vec!["u".into(), "T".into()])));
    let found = Columns::from_bytes(text.as_bytes(), Some("T")).unwrap();
    assert_eq!((found.coordinates[3], found.values), (3.0, vec![8.0, 9.0, 7.0, 6.0]));
}

#[test]
fn arrays_hold_two_columns_two_rows_or_two_vectors() {
    let (folder, pair) = (tempfile::tempdir().unwrap(), array![POINTS, VALUES]);
    let path = folder.path().join("profile.npy");
    let saved = [pair.view(), pair.t()].map(|array| {
        write_npy(&path, array).unwrap();
        Columns::read(&path, None).unwrap()
    });
    for found in saved.into_iter().chain([Columns::read(crate::data("profile.npz"), None).unwrap()])
    {
        assert_eq!((found.coordinates, found.values), (POINTS.into(), VALUES.into()));
    }
    let field = Columns::read(crate::data("float64.npy"), None).unwrap_err();
    assert!(field.to_string().contains("two columns"), "{field}");
}

#[test]
fn faults_are_named_with_their_place() {
    for (text, words) in [
        ("0 1\n1 2\n1 3\n2 4\n", "sample 3 has the coordinate 1, which is repeated"),
        ("0 1\n2 2\n1 3\n3 4\n", "sample 3 has the coordinate 1, which is unsorted after 2"),
        ("0 1\n1 nan\n2 3\n3 4\n", "line 2, column 2"),
        ("0,1\n1,\n2,3\n3,4\n", "line 2 has 1 numbers"),
        ("y,U\nn/a,1\n1,2\n2,3\n3,4\n", "line 2, column 1"),
        ("0.5\n0.6\n0.7\n", "two columns"),
        ("y u\n", "empty"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}
