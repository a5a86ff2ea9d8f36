// More roots in one frame than are tracked call by call, and more allocation than one check covers.

import list

fn boxed(n: Int) -> List[Int] = if n <= 0 { [] } else { [n, ..boxed(n / 2)] }

fn many_roots(n: Int) -> Int = {
  let v0 = boxed(n + 0); let v1 = boxed(n + 1); let v2 = boxed(n + 2); let v3 = boxed(n + 3);
  let v4 = boxed(n + 4); let v5 = boxed(n + 5); let v6 = boxed(n + 6); let v7 = boxed(n + 7);
  let v8 = boxed(n + 8); let v9 = boxed(n + 9); let v10 = boxed(n + 10); let v11 = boxed(n + 11);
  let v12 = boxed(n + 12); let v13 = boxed(n + 13); let v14 = boxed(n + 14); let v15 = boxed(n + 15);
  let v16 = boxed(n + 16); let v17 = boxed(n + 17); let v18 = boxed(n + 18); let v19 = boxed(n + 19);
  let v20 = boxed(n + 20); let v21 = boxed(n + 21); let v22 = boxed(n + 22); let v23 = boxed(n + 23);
  let v24 = boxed(n + 24); let v25 = boxed(n + 25); let v26 = boxed(n + 26); let v27 = boxed(n + 27);
  let v28 = boxed(n + 28); let v29 = boxed(n + 29); let v30 = boxed(n + 30); let v31 = boxed(n + 31);
  let v32 = boxed(n + 32); let v33 = boxed(n + 33); let v34 = boxed(n + 34); let v35 = boxed(n + 35);
  let v36 = boxed(n + 36); let v37 = boxed(n + 37); let v38 = boxed(n + 38); let v39 = boxed(n + 39);
  let v40 = boxed(n + 40); let v41 = boxed(n + 41); let v42 = boxed(n + 42); let v43 = boxed(n + 43);
  let v44 = boxed(n + 44); let v45 = boxed(n + 45); let v46 = boxed(n + 46); let v47 = boxed(n + 47);
  let v48 = boxed(n + 48); let v49 = boxed(n + 49); let v50 = boxed(n + 50); let v51 = boxed(n + 51);
  let v52 = boxed(n + 52); let v53 = boxed(n + 53); let v54 = boxed(n + 54); let v55 = boxed(n + 55);
  let v56 = boxed(n + 56); let v57 = boxed(n + 57); let v58 = boxed(n + 58); let v59 = boxed(n + 59);
  let v60 = boxed(n + 60); let v61 = boxed(n + 61); let v62 = boxed(n + 62); let v63 = boxed(n + 63);
  let v64 = boxed(n + 64); let v65 = boxed(n + 65); let v66 = boxed(n + 66); let v67 = boxed(n + 67);
  let v68 = boxed(n + 68); let v69 = boxed(n + 69); let v70 = boxed(n + 70); let v71 = boxed(n + 71);
  let v72 = boxed(n + 72); let v73 = boxed(n + 73); let v74 = boxed(n + 74); let v75 = boxed(n + 75);
  let v76 = boxed(n + 76); let v77 = boxed(n + 77); let v78 = boxed(n + 78); let v79 = boxed(n + 79);
  let deeper = if n > 0 { many_roots(n - 1) } else { 0 };
  deeper + list.sum(list.concat([v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11, v12, v13, v14, v15, v16,
  v17, v18, v19, v20, v21, v22, v23, v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35, v36, v37,
  v38, v39, v40, v41, v42, v43, v44, v45, v46, v47, v48, v49, v50, v51, v52, v53, v54, v55, v56, v57, v58,
  v59, v60, v61, v62, v63, v64, v65, v66, v67, v68, v69, v70, v71, v72, v73, v74, v75, v76, v77, v78, v79]))
}

//! eval many_roots(2)
//> 18714

fn many_cells(n: Int) -> List[Int] = [n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n]

//! eval list.sum(list.flat_map(list.range(0, 30), many_cells))
//> 87000

fn one_large_object(n: List[Int]) -> Any = (n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n,
  n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n)

//! eval list.map(list.range(0, 40), fn(n) => one_large_object([n % 2])) |> list.unique |> list.length
//> 2
